// FXC cannot read this, so it has a file of its own.

RWByteAddressBuffer written : register(u0);

[numthreads(1, 1, 1)]
void cs_heap() { Texture2D<float4> first = ResourceDescriptorHeap[0]; written.Store(0, first[uint2(0, 0)].x); } // models: 6.6
