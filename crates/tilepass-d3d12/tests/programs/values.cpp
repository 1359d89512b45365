// Values that the safe API's types cannot hold. A comment before an ID names the rule, as in messages.cpp.
#include "kit.h"

#include <cstring>

namespace {

// A valid description, with every test and blending turned on.
struct Pipeline : D3D12_GRAPHICS_PIPELINE_STATE_DESC {
    std::string shader;
    ComPtr<ID3D12RootSignature> signature = new_root_signature(1, D3D12_ROOT_SIGNATURE_FLAG_ALLOW_STREAM_OUTPUT);
    D3D12_SO_DECLARATION_ENTRY entry{0, "SV_Position", 0, 0, 4};
    UINT strides[4]{16};
    D3D12_INPUT_ELEMENT_DESC element{"UNUSED", 0, DXGI_FORMAT_R32_FLOAT};
    ComPtr<ID3D12PipelineState> made;

    explicit Pipeline(const char* vertex_shader = "examples/vs_triangle.dxbc") : D3D12_GRAPHICS_PIPELINE_STATE_DESC{} {
        std::ifstream file(vertex_shader, std::ios::binary);
        shader.assign(std::istreambuf_iterator<char>(file), {});
        pRootSignature = signature.Get();
        VS = {shader.data(), shader.size()};
        StreamOutput = {&entry, 1, strides, 4};
        InputLayout = {&element, 1};
        RasterizerState = CD3DX12_RASTERIZER_DESC(D3D12_DEFAULT);
        DepthStencilState = CD3DX12_DEPTH_STENCIL_DESC(D3D12_DEFAULT);
        DepthStencilState.StencilEnable = TRUE;
        BlendState = CD3DX12_BLEND_DESC(D3D12_DEFAULT);
        BlendState.RenderTarget[0].BlendEnable = TRUE;
        PrimitiveTopologyType = D3D12_PRIMITIVE_TOPOLOGY_TYPE_TRIANGLE;
        SampleDesc.Count = 1;
    }
    HRESULT create() { return device->CreateGraphicsPipelineState(this, IID_PPV_ARGS(&made)); }
};

template <class Enum> void spoil(Enum& value) {
    const int none = 99;
    std::memcpy(&value, &none, sizeof value);
}

bool refused(HRESULT result, int id) { return result == E_INVALIDARG && raised() == Ids{id}; }

}  // namespace

TEST(each_wrong_value_of_a_pipeline_has_its_own_id) {
    const std::pair<int, void (*)(Pipeline&)> cases[]{
        {/* FillMode */ 95, [](Pipeline& d) { d.RasterizerState.FillMode = {}; }},
        {/* CullMode */ 96, [](Pipeline& d) { d.RasterizerState.CullMode = {}; }},
        {/* DepthWriteMask */ 100, [](Pipeline& d) { spoil(d.DepthStencilState.DepthWriteMask); }},
        {/* DepthFunc */ 101, [](Pipeline& d) { spoil(d.DepthStencilState.DepthFunc); }},
        {/* FrontStencilFailOp */ 102, [](Pipeline& d) { spoil(d.DepthStencilState.FrontFace.StencilFailOp); }},
        {/* FrontStencilDepthFailOp */ 103, [](Pipeline& d) { spoil(d.DepthStencilState.FrontFace.StencilDepthFailOp); }},
        {/* FrontStencilPassOp */ 104, [](Pipeline& d) { spoil(d.DepthStencilState.FrontFace.StencilPassOp); }},
        {/* FrontStencilFunc */ 105, [](Pipeline& d) { spoil(d.DepthStencilState.FrontFace.StencilFunc); }},
        {/* BackStencilFailOp */ 106, [](Pipeline& d) { spoil(d.DepthStencilState.BackFace.StencilFailOp); }},
        {/* BackStencilDepthFailOp */ 107, [](Pipeline& d) { spoil(d.DepthStencilState.BackFace.StencilDepthFailOp); }},
        {/* BackStencilPassOp */ 108, [](Pipeline& d) { spoil(d.DepthStencilState.BackFace.StencilPassOp); }},
        {/* BackStencilFunc */ 109, [](Pipeline& d) { spoil(d.DepthStencilState.BackFace.StencilFunc); }},
        {/* SourceBlend */ 111, [](Pipeline& d) { spoil(d.BlendState.RenderTarget[0].SrcBlend); }},
        {/* DestinationBlend */ 112, [](Pipeline& d) { spoil(d.BlendState.RenderTarget[0].DestBlend); }},
        {/* BlendOperation */ 113, [](Pipeline& d) { spoil(d.BlendState.RenderTarget[0].BlendOp); }},
        {/* SourceBlendAlpha */ 114, [](Pipeline& d) { spoil(d.BlendState.RenderTarget[0].SrcBlendAlpha); }},
        {/* DestinationBlendAlpha */ 115, [](Pipeline& d) { spoil(d.BlendState.RenderTarget[0].DestBlendAlpha); }},
        {/* BlendOperationAlpha */ 116, [](Pipeline& d) { spoil(d.BlendState.RenderTarget[0].BlendOpAlpha); }},
        {/* StripCut */ 684, [](Pipeline& d) { spoil(d.IBStripCutValue); }},
        {/* TargetFormats */ 655, [](Pipeline& d) { d.RTVFormats[1] = DXGI_FORMAT_R8_UNORM; }},
        {/* ShaderBytecode */ 622, [](Pipeline& d) { d.PS.BytecodeLength = 64; }},
        {/* PipelineFlags */ 922, [](Pipeline& d) { spoil(d.Flags); }},
        {/* ConservativeMode */ 647, [](Pipeline& d) { spoil(d.RasterizerState.ConservativeRaster); }},
        {/* StreamOutputEntryCount */ 75, [](Pipeline& d) { d.StreamOutput.NumEntries = 513; }},
        {/* StreamOutputStrideCount */ 287, [](Pipeline& d) { d.StreamOutput.NumStrides = 5; }},
        {/* StreamOutputRasterized */ 280, [](Pipeline& d) { d.StreamOutput.RasterizedStream = 4; }},
        {/* InputSlotClass */ 57, [](Pipeline& d) { spoil(d.element.InputSlotClass); }},
        {/* InputStepRate */ 58, [](Pipeline& d) { d.element.InstanceDataStepRate = 1; }},
        {/* InputSemanticNull */ 64, [](Pipeline& d) { d.element.SemanticName = nullptr; }},
    };
    for (const auto& [id, change] : cases) {
        Pipeline desc;
        EXPECT(desc.create() == S_OK && raised().empty());
        change(desc);
        EXPECT(refused(desc.create(), id));
    }
}

TEST(a_stream_holds_known_subobjects_once_each) {
    Pipeline desc;
    CD3DX12_PIPELINE_STATE_STREAM_ROOT_SIGNATURE signature(desc.pRootSignature);
    CD3DX12_PIPELINE_STATE_STREAM_VS shader(desc.VS);
    // `last` is one more subobject, in words.
    const auto create = [&](std::vector<int> last) {
        std::string bytes(reinterpret_cast<char*>(std::addressof(signature)), sizeof signature);
        bytes.append(reinterpret_cast<char*>(std::addressof(shader)), sizeof shader);
        bytes.append(reinterpret_cast<char*>(last.data()), 4 * last.size());
        const D3D12_PIPELINE_STATE_STREAM_DESC stream{bytes.size(), bytes.data()};
        return device->CreatePipelineState(&stream, IID_PPV_ARGS(&desc.made));
    };
    const int rasterizer_2 = 28, solid = D3D12_FILL_MODE_SOLID, back = D3D12_CULL_MODE_BACK;
    OK(create({rasterizer_2, solid, back, 0, 0, 0, 0, 1, 3, 0, 0}));
    EXPECT(refused(create({rasterizer_2, solid, back, 0, 0, 0, 0, 1, 4, 0, 0}), /* LineMode */ 1379));
    EXPECT(refused(create({D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_ROOT_SIGNATURE, 0, 0, 0}), /* SubobjectRepeated */ 1018));
    EXPECT(refused(create({99, 0}), /* SubobjectUnknown */ 1019));
    EXPECT(refused(create({rasterizer_2, solid}), /* StreamCutShort */ 1021));
    const auto create_from = [&](SIZE_T size) {
        const D3D12_PIPELINE_STATE_STREAM_DESC stream{size, std::addressof(signature)};
        return device->CreatePipelineState(&stream, IID_PPV_ARGS(&desc.made));
    };
    EXPECT(refused(create_from(0), /* StreamEmpty */ 1020));
    EXPECT(refused(create_from(sizeof signature), /* StreamStages */ 1022));
}

TEST(caches_are_taken_only_for_what_they_were_made_from) {
    const auto adapter_not_found = static_cast<HRESULT>(0x887e0001);
    const std::string foreign = "the cache of a real GPU";
    Pipeline desc;
    ComPtr<ID3DBlob> blob;
    ComPtr<ID3D12PipelineLibrary> library;
    OK(desc.create());
    OK(desc.made->GetCachedBlob(&blob));
    desc.CachedPSO = {foreign.data(), foreign.size()};
    EXPECT(desc.create() == adapter_not_found && raised().empty());
    desc.CachedPSO = {blob->GetBufferPointer(), blob->GetBufferSize()};
    OK(desc.create());
    --desc.CachedPSO.CachedBlobSizeInBytes;
    EXPECT(refused(desc.create(), /* CachedPipelineDamaged */ 884));
    ++desc.CachedPSO.CachedBlobSizeInBytes;
    OK(desc.create());

    EXPECT(device->CreatePipelineLibrary(foreign.data(), foreign.size(), IID_PPV_ARGS(&library)) == E_INVALIDARG);
    OK(device->CreatePipelineLibrary(nullptr, 0, IID_PPV_ARGS(&library)));
    OK(library->StorePipeline(L"one", desc.made.Get()));
    std::vector<char> room(library->GetSerializedSize());
    OK(library->Serialize(room.data(), room.size()));
    EXPECT(refused(library->Serialize(room.data(), room.size() - 1), /* LibraryTooLarge */ 973));
    EXPECT(refused(library->StorePipeline(nullptr, desc.made.Get()), /* LibraryName */ 969));
    ComPtr<ID3D12PipelineLibrary> again;
    OK(device->CreatePipelineLibrary(room.data(), room.size(), IID_PPV_ARGS(&again)));
    EXPECT(refused(device->CreatePipelineLibrary(room.data(), room.size() - 1, IID_PPV_ARGS(&again)), /* LibraryDamaged */ 962));

    desc.SampleDesc.Count = 4;
    EXPECT(refused(desc.create(), /* CachedPipelineMismatch */ 887));
    EXPECT(refused(library->LoadGraphicsPipeline(L"one", &desc, IID_PPV_ARGS(&desc.made)), /* LibraryMismatch */ 972));
}

TEST(copies_need_both_resources_and_buffer_barriers_the_whole) {
    const auto a = committed(CD3DX12_RESOURCE_DESC::Buffer(16)), b = committed(CD3DX12_RESOURCE_DESC::Buffer(16));
    Recording list;
    D3D12_BUFFER_BARRIER barrier{D3D12_BARRIER_SYNC_ALL, D3D12_BARRIER_SYNC_ALL, {}, {}, a.Get(), 0, 16};
    const CD3DX12_BARRIER_GROUP group(1, &barrier);
    list->CopyBufferRegion(a.Get(), 0, b.Get(), 0, 4);
    list->CopyResource(a.Get(), b.Get());
    list->Barrier(1, &group);
    EXPECT(raised().empty());
    list->CopyBufferRegion(nullptr, 0, b.Get(), 0, 4);
    list->CopyBufferRegion(a.Get(), 0, nullptr, 0, 4);
    EXPECT((raised() == Ids{/* CopyBufferNullDestination */ 839, /* CopyBufferNullSource */ 842}));
    list->CopyResource(nullptr, b.Get());
    list->CopyResource(a.Get(), nullptr);
    EXPECT((raised() == Ids{/* CopyNullDestination */ 943, /* CopyNullSource */ 945}));
    barrier.Size = 8;
    list->Barrier(1, &group);
    EXPECT(raised() == Ids{/* BufferBarrierRange */ 1340});
}

TEST(sizes_and_clear_values_suit_what_they_go_with) {
    D3D12_FEATURE_DATA_D3D12_OPTIONS options{};
    OK(device->CheckFeatureSupport(D3D12_FEATURE_D3D12_OPTIONS, &options, sizeof options));
    EXPECT(refused(device->CheckFeatureSupport(D3D12_FEATURE_D3D12_OPTIONS, &options, 4), /* FeatureDataSize */ 318));
    const CD3DX12_HEAP_PROPERTIES heap(D3D12_HEAP_TYPE_DEFAULT);
    auto desc = target_desc();
    const D3D12_CLEAR_VALUE clear{desc.Format, {}};
    ComPtr<ID3D12Resource> made;
    const auto create = [&] { return device->CreateCommittedResource(&heap, {}, &desc, {}, &clear, IID_PPV_ARGS(&made)); };
    OK(create());
    desc.Flags = D3D12_RESOURCE_FLAG_NONE;
    EXPECT(refused(create(), /* ResourceClearValue */ 815));
}

TEST(a_view_of_one_plane_names_plane_0) {
    auto desc = target_desc();
    desc.Flags |= D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS;
    const auto texture = committed(desc);
    ComPtr<ID3D12DescriptorHeap> views, targets;
    const D3D12_DESCRIPTOR_HEAP_DESC heaps[]{{D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV, 1}, {D3D12_DESCRIPTOR_HEAP_TYPE_RTV, 1}};
    OK(device->CreateDescriptorHeap(&heaps[0], IID_PPV_ARGS(&views)));
    OK(device->CreateDescriptorHeap(&heaps[1], IID_PPV_ARGS(&targets)));
    const auto view = [&](UINT plane) {
        D3D12_SHADER_RESOURCE_VIEW_DESC srv{desc.Format, D3D12_SRV_DIMENSION_TEXTURE2D, D3D12_DEFAULT_SHADER_4_COMPONENT_MAPPING};
        D3D12_UNORDERED_ACCESS_VIEW_DESC uav{desc.Format, D3D12_UAV_DIMENSION_TEXTURE2D};
        D3D12_RENDER_TARGET_VIEW_DESC rtv{desc.Format, D3D12_RTV_DIMENSION_TEXTURE2D};
        srv.Texture2D = {0, 1, plane};
        uav.Texture2D = {0, plane};
        rtv.Texture2D = {0, plane};
        device->CreateShaderResourceView(texture.Get(), &srv, views->GetCPUDescriptorHandleForHeapStart());
        device->CreateUnorderedAccessView(texture.Get(), nullptr, &uav, views->GetCPUDescriptorHandleForHeapStart());
        device->CreateRenderTargetView(texture.Get(), &rtv, targets->GetCPUDescriptorHandleForHeapStart());
        return raised();
    };
    EXPECT(view(0).empty());
    EXPECT((view(1) == Ids{/* SrvPlane */ 30, /* UavPlane */ 344, /* RtvPlane */ 40}));
}

// A stride that breaks a rule shows whether the buffer is still bound at the draw.
TEST(a_null_array_of_vertex_buffers_and_an_empty_view_unbind) {
    Pipeline desc("crates/tilepass/tests/rules/shaders/vs_input.dxbc");
    desc.signature = new_root_signature(1, D3D12_ROOT_SIGNATURE_FLAG_ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT);
    desc.pRootSignature = desc.signature.Get();
    desc.StreamOutput = {};
    desc.element.SemanticName = "POSITION";
    OK(desc.create());
    const auto buffer = committed(CD3DX12_RESOURCE_DESC::Buffer(64));
    const D3D12_VERTEX_BUFFER_VIEW unaligned{buffer->GetGPUVirtualAddress(), 64, 6}, empty{};
    const auto draw_after = [&](const D3D12_VERTEX_BUFFER_VIEW* views) {
        Recording list;
        list->SetPipelineState(desc.made.Get());
        list->SetGraphicsRootSignature(desc.pRootSignature);
        list->IASetPrimitiveTopology(D3D_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
        list->IASetVertexBuffers(0, 1, &unaligned);
        list->IASetVertexBuffers(0, 1, views);
        list->DrawInstanced(3, 1, 0, 0);
        return raised();
    };
    EXPECT(draw_after(&unaligned) == Ids{D3D12_MESSAGE_ID_COMMAND_LIST_DRAW_VERTEX_STRIDE_UNALIGNED});
    EXPECT(draw_after(nullptr).empty() && draw_after(&empty).empty());
}

TEST(a_shading_rate_and_its_combiners_are_ones_that_the_headers_define) {
    const auto set = [](D3D12_SHADING_RATE rate, D3D12_SHADING_RATE_COMBINER last) {
        const D3D12_SHADING_RATE_COMBINER combiners[]{D3D12_SHADING_RATE_COMBINER_MAX, last};
        Recording list;
        list->RSSetShadingRate(rate, combiners);
        const Ids ids = raised();
        EXPECT(SUCCEEDED(list->Close()) == ids.empty());
        raised();
        return ids;
    };
    const auto four_by_one = static_cast<D3D12_SHADING_RATE>(0x8);
    const auto after_sum = static_cast<D3D12_SHADING_RATE_COMBINER>(5);
    EXPECT(set(D3D12_SHADING_RATE_4X4, D3D12_SHADING_RATE_COMBINER_SUM).empty());
    EXPECT(set(four_by_one, D3D12_SHADING_RATE_COMBINER_SUM) == Ids{/* ShadingRateValue */ 1233});
    EXPECT(set(D3D12_SHADING_RATE_4X4, after_sum) == Ids{/* ShadingRateCombinerValue */ 1235});
}
