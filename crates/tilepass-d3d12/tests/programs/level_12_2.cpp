// Feature level 12_2 through the C API. The least values are those of Microsoft's spec for the level.
#include "kit.h"

namespace {

template <class Answer> Answer ask(D3D12_FEATURE feature, Answer answer = {}) {
    OK(device->CheckFeatureSupport(feature, &answer, sizeof answer));
    return answer;
}

}  // namespace

TEST(the_device_has_all_that_level_12_2_requires) {
    const D3D_FEATURE_LEVEL levels[]{D3D_FEATURE_LEVEL_11_0, D3D_FEATURE_LEVEL_12_2};
    const auto level = ask(D3D12_FEATURE_FEATURE_LEVELS, D3D12_FEATURE_DATA_FEATURE_LEVELS{2, levels});
    EXPECT(level.MaxSupportedFeatureLevel == D3D_FEATURE_LEVEL_12_2);
    const auto model = ask(D3D12_FEATURE_SHADER_MODEL, D3D12_FEATURE_DATA_SHADER_MODEL{D3D_SHADER_MODEL_6_8});
    EXPECT(model.HighestShaderModel == D3D_SHADER_MODEL_6_8);

    const auto options = ask<D3D12_FEATURE_DATA_D3D12_OPTIONS>(D3D12_FEATURE_D3D12_OPTIONS);
    EXPECT(options.TiledResourcesTier >= 3 && options.ResourceBindingTier >= 3 && options.ROVsSupported);
    EXPECT(options.ConservativeRasterizationTier >= 3 && options.MaxGPUVirtualAddressBitsPerResource >= 40);
    EXPECT(ask<D3D12_FEATURE_DATA_D3D12_OPTIONS2>(D3D12_FEATURE_D3D12_OPTIONS2).DepthBoundsTestSupported);
    const auto options5 = ask<D3D12_FEATURE_DATA_D3D12_OPTIONS5>(D3D12_FEATURE_D3D12_OPTIONS5);
    EXPECT(options5.RaytracingTier == D3D12_RAYTRACING_TIER_1_1);
    const auto options6 = ask<D3D12_FEATURE_DATA_D3D12_OPTIONS6>(D3D12_FEATURE_D3D12_OPTIONS6);
    EXPECT(options6.VariableShadingRateTier == D3D12_VARIABLE_SHADING_RATE_TIER_2);
    const auto options7 = ask<D3D12_FEATURE_DATA_D3D12_OPTIONS7>(D3D12_FEATURE_D3D12_OPTIONS7);
    EXPECT(options7.MeshShaderTier == D3D12_MESH_SHADER_TIER_1);
    EXPECT(options7.SamplerFeedbackTier >= D3D12_SAMPLER_FEEDBACK_TIER_0_9);
}

// A tile of 64 KiB holds 128 by 128 texels of four bytes.
TEST(a_reserved_texture_has_standard_tiles) {
    auto desc = CD3DX12_RESOURCE_DESC::Tex2D(DXGI_FORMAT_R8G8B8A8_UNORM, 512, 256, 1, 2);
    desc.Layout = D3D12_TEXTURE_LAYOUT_64KB_UNDEFINED_SWIZZLE;
    ComPtr<ID3D12Resource> texture;
    OK(device->CreateReservedResource(&desc, D3D12_RESOURCE_STATE_COMMON, nullptr, IID_PPV_ARGS(&texture)));

    UINT tiles = 0, mips = 2;
    D3D12_PACKED_MIP_INFO packed{};
    D3D12_TILE_SHAPE shape{};
    D3D12_SUBRESOURCE_TILING tilings[2]{};
    device->GetResourceTiling(texture.Get(), &tiles, &packed, &shape, &mips, 0, tilings);
    EXPECT(tiles == 8 + 2 && packed.NumStandardMips == 2 && packed.NumPackedMips == 0);
    EXPECT(shape.WidthInTexels == 128 && shape.HeightInTexels == 128 && shape.DepthInTexels == 1);
    EXPECT(tilings[0].WidthInTiles == 4 && tilings[0].HeightInTiles == 2);
    EXPECT(tilings[1].WidthInTiles == 2 && tilings[1].StartTileIndexInOverallResource == 8);
}

TEST(a_reserved_resource_has_no_heap_properties) {
    const auto desc = CD3DX12_RESOURCE_DESC::Buffer(1 << 16);
    ComPtr<ID3D12Resource> buffer;
    OK(device->CreateReservedResource(&desc, D3D12_RESOURCE_STATE_COMMON, nullptr, IID_PPV_ARGS(&buffer)));
    D3D12_HEAP_PROPERTIES properties{};
    OK(committed(desc)->GetHeapProperties(&properties, nullptr));
    EXPECT(buffer->GetHeapProperties(&properties, nullptr) == E_INVALIDARG);
    EXPECT(raised() == Ids{/* HeapOfReserved */ 901});
}

TEST(null_descriptions_of_ray_tracing_are_refused) {
    void* out = nullptr;
    EXPECT(device->CreateStateObject(nullptr, __uuidof(ID3D12StateObject), &out) == E_INVALIDARG);
    EXPECT(!out && raised().size() == 1);
    Recording list;
    list->BuildRaytracingAccelerationStructure(nullptr, 0, nullptr);
    list->DispatchRays(nullptr);
    EXPECT((raised() == Ids{/* BuildInputs */ 1158, /* DispatchRays */ 1161}));
    OK(list->Close());
}
