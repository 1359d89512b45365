// FXC cannot read these, so they have a file of their own.

RWByteAddressBuffer written : register(u0);

[numthreads(1, 1, 1)]
void cs_heap() { Texture2D<float4> first = ResourceDescriptorHeap[0]; written.Store(0, first[uint2(0, 0)].x); } // models: 6.6

[WaveSize(32)] [numthreads(32, 1, 1)]
void cs_wave_32(uint id : SV_GroupIndex) { written.Store(4 * id, WaveGetLaneCount()); } // models: 6.6

RaytracingAccelerationStructure scene : register(t1);

[numthreads(1, 1, 1)]
void cs_query() { // models: 6.6
    RayDesc ray = { float3(0.25, 0.25, -1), 0, float3(0, 0, 1), 9 };
    RayQuery<RAY_FLAG_FORCE_OPAQUE> query;
    query.TraceRayInline(scene, 0, 0xff, ray);
    query.Proceed();
    written.Store(0, query.CommittedStatus());
}
