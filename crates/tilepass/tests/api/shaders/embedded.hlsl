#define SIGNATURE \
    "RootFlags(ALLOW_STREAM_OUTPUT), RootConstants(num32BitConstants = 4, b0)," \
    "DescriptorTable(SRV(t1, numDescriptors = 2)," \
    "    UAV(u3, space = 2, numDescriptors = unbounded, offset = 7, flags = DESCRIPTORS_VOLATILE)," \
    "    visibility = SHADER_VISIBILITY_PIXEL)," \
    "CBV(b1)," \
    "StaticSampler(s5, filter = FILTER_MIN_MAG_MIP_LINEAR, addressU = TEXTURE_ADDRESS_CLAMP," \
    "    addressV = TEXTURE_ADDRESS_CLAMP, addressW = TEXTURE_ADDRESS_CLAMP)"

[RootSignature(SIGNATURE)]
float4 vs_embedded() : SV_Position { return 0; }
