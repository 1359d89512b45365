// Identity, reference counts, private data, fences, and the objects that exist only at the boundary.
#include "kit.h"

#include <sys/eventfd.h>
#include <unistd.h>

TEST(every_interface_of_an_object_has_one_identity_and_one_count) {
    ComPtr<IUnknown> from_device, from_queue;
    ComPtr<ID3D12Device> again;
    const ULONG before = references(device);
    OK(device->QueryInterface(IID_PPV_ARGS(&from_device)));
    OK(info_queue->QueryInterface(IID_PPV_ARGS(&from_queue)));
    OK(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_11_0, IID_PPV_ARGS(&again)));
    EXPECT(from_device.Get() == from_queue.Get() && again.Get() == device && references(info_queue) == before + 3);

    void* other = device;
    EXPECT(device->QueryInterface(__uuidof(ID3D12Fence), &other) == E_NOINTERFACE && !other);
    EXPECT(device->QueryInterface(__uuidof(ID3D12Device), nullptr) == E_POINTER);
}

TEST(a_child_holds_its_device_and_nothing_else_shows) {
    const ULONG before = references(device);
    Recording list;
    EXPECT(references(device) == before + 2 && references(list.allocator.Get()) == 1);
    EXPECT(device->CreateFence(0, D3D12_FENCE_FLAG_NONE, __uuidof(ID3D12Fence), nullptr) == S_FALSE);
    EXPECT(references(device) == before + 2);
}

TEST(a_heap_is_destroyed_with_the_last_resource_that_is_placed_in_it) {
    const CD3DX12_HEAP_DESC heap_desc(1 << 16, D3D12_HEAP_TYPE_DEFAULT);
    const auto desc = CD3DX12_RESOURCE_DESC::Buffer(64);
    const IID notifier_id{0xa06eb39a, 0x50da, 0x425b, {0x8c, 0x31, 0x4e, 0xec, 0xd6, 0xc2, 0x70, 0xf3}};
    ID3D12Heap* heap;
    ComPtr<ID3DDestructionNotifier> notifier;
    int destroyed = 0;
    UINT kept, dropped;
    const auto count = [](void* calls) { ++*static_cast<int*>(calls); };
    OK(device->CreateHeap(&heap_desc, IID_PPV_ARGS(&heap)));
    OK(heap->QueryInterface(notifier_id, reinterpret_cast<void**>(notifier.GetAddressOf())));
    OK(notifier->RegisterDestructionCallback(count, &destroyed, &kept));
    OK(notifier->RegisterDestructionCallback(count, &destroyed, &dropped));
    OK(notifier->UnregisterDestructionCallback(dropped));
    notifier = nullptr;

    ComPtr<ID3D12Resource> first, second;
    OK(device->CreatePlacedResource(heap, 0, &desc, {}, nullptr, IID_PPV_ARGS(&first)));
    EXPECT(heap->Release() == 0 && references(heap) == 0);
    OK(device->CreatePlacedResource(heap, 0, &desc, {}, nullptr, IID_PPV_ARGS(&second)));
    first = nullptr;
    EXPECT(destroyed == 0);
    second = nullptr;
    EXPECT(destroyed == 1);
}

TEST(equal_root_signatures_are_one_object) {
    const auto first = new_root_signature(1), same = new_root_signature(1), other = new_root_signature(2);
    EXPECT(first.Get() == same.Get() && first.Get() != other.Get() && references(first.Get()) == 2);
}

TEST(private_data_is_copied_and_interfaces_are_held) {
    const GUID key{1, 2, 3, {}};
    auto owner = new_fence();
    const auto held = new_fence();
    char text[4]{};
    UINT size = 2;
    OK(owner->SetPrivateData(key, 4, "abc"));
    EXPECT(owner->GetPrivateData(key, &size, text) == DXGI_ERROR_MORE_DATA && size == 4);
    OK(owner->GetPrivateData(key, &size, text));
    EXPECT(text == std::string("abc"));
    OK(owner->SetPrivateDataInterface(key, held.Get()));
    EXPECT(references(held.Get()) == 2);
    owner.Reset();
    EXPECT(references(held.Get()) == 1);
}

TEST(fences_set_eventfds) {
    const int descriptor = eventfd(0, EFD_NONBLOCK);
    const auto event = reinterpret_cast<HANDLE>(static_cast<intptr_t>(descriptor));
    const auto is_set = [&] { eventfd_t count; return eventfd_read(descriptor, &count) == 0; };
    const auto a = new_fence(), b = new_fence();
    ID3D12Fence* both[]{a.Get(), b.Get()};
    const UINT64 values[]{2, 1};
    OK(a->SetEventOnCompletion(1, event));
    EXPECT(!is_set() && a->Signal(1) == S_OK && is_set());
    OK(device->SetEventOnMultipleFenceCompletion(both, values, 2, D3D12_MULTIPLE_FENCE_WAIT_FLAG_ALL, event));
    EXPECT(b->Signal(1) == S_OK && !is_set());
    OK(device->SetEventOnMultipleFenceCompletion(both, values, 2, D3D12_MULTIPLE_FENCE_WAIT_FLAG_ANY, event));
    EXPECT(is_set() && a->Signal(2) == S_OK && is_set());
    close(descriptor);
}

TEST(a_shared_handle_opens_the_same_fence) {
    auto fence = new_fence(D3D12_FENCE_FLAG_SHARED);
    HANDLE handle = nullptr, by_name = nullptr;
    OK(device->CreateSharedHandle(fence.Get(), nullptr, GENERIC_ALL, L"frame", &handle));
    OK(fence->Signal(7));
    fence.Reset();
    OK(device->OpenSharedHandleByName(L"frame", GENERIC_ALL, &by_name));
    OK(device->OpenSharedHandle(by_name, IID_PPV_ARGS(&fence)));
    EXPECT(fence->GetCompletedValue() == 7);
    for (HANDLE open : {handle, by_name}) EXPECT(close(static_cast<int>(reinterpret_cast<intptr_t>(open))) == 0);
}

TEST(a_library_knows_a_pipeline_again_as_a_stream_or_a_struct) {
    std::ifstream file("examples/vs_triangle.dxbc", std::ios::binary);
    const std::string shader{std::istreambuf_iterator<char>(file), {}};
    const auto root_signature = new_root_signature();
    D3D12_GRAPHICS_PIPELINE_STATE_DESC desc{};
    desc.pRootSignature = root_signature.Get();
    desc.VS = {shader.data(), shader.size()};
    desc.RasterizerState = CD3DX12_RASTERIZER_DESC(D3D12_DEFAULT);
    desc.PrimitiveTopologyType = D3D12_PRIMITIVE_TOPOLOGY_TYPE_LINE;
    desc.SampleDesc.Count = 4;
    CD3DX12_PIPELINE_STATE_STREAM2 stream(desc);
    D3D12_PIPELINE_STATE_STREAM_DESC stream_desc{sizeof stream, &stream};
    ComPtr<ID3D12PipelineState> pipeline;
    ComPtr<ID3D12PipelineLibrary> library;
    OK(device->CreatePipelineState(&stream_desc, IID_PPV_ARGS(&pipeline)));
    OK(device->CreatePipelineLibrary(nullptr, 0, IID_PPV_ARGS(&library)));
    OK(library->StorePipeline(L"lines", pipeline.Get()));
    std::vector<char> saved(library->GetSerializedSize());
    OK(library->Serialize(saved.data(), saved.size()));

    OK(device->CreatePipelineLibrary(saved.data(), saved.size(), IID_PPV_ARGS(&library)));
    OK(library->LoadGraphicsPipeline(L"lines", &desc, IID_PPV_ARGS(&pipeline)));
    EXPECT(library->LoadGraphicsPipeline(L"other", &desc, IID_PPV_ARGS(&pipeline)) == E_INVALIDARG && raised().empty());
    desc.SampleDesc.Count = 2;
    EXPECT(library->LoadGraphicsPipeline(L"lines", &desc, IID_PPV_ARGS(&pipeline)) == E_INVALIDARG && raised() == Ids{972});
    stream_desc.SizeInBytes -= 12;
    EXPECT(device->CreatePipelineState(&stream_desc, IID_PPV_ARGS(&pipeline)) == E_INVALIDARG && raised() == Ids{1021});
}

TEST(a_deserialiser_gives_both_versions) {
    const CD3DX12_DESCRIPTOR_RANGE range(D3D12_DESCRIPTOR_RANGE_TYPE_UAV, 3, 5, 2);
    CD3DX12_ROOT_PARAMETER parameter;
    parameter.InitAsDescriptorTable(1, &range, D3D12_SHADER_VISIBILITY_PIXEL);
    const CD3DX12_STATIC_SAMPLER_DESC sampler(4);
    const CD3DX12_ROOT_SIGNATURE_DESC desc(1, &parameter, 1, &sampler);
    ComPtr<ID3DBlob> blob;
    ComPtr<ID3D12VersionedRootSignatureDeserializer> reader;
    const D3D12_VERSIONED_ROOT_SIGNATURE_DESC* newer = nullptr;
    OK(D3D12SerializeRootSignature(&desc, D3D_ROOT_SIGNATURE_VERSION_1, &blob, nullptr));
    OK(D3D12CreateVersionedRootSignatureDeserializer(blob->GetBufferPointer(), blob->GetBufferSize(), IID_PPV_ARGS(&reader)));
    EXPECT(!memcmp(reader->GetUnconvertedRootSignatureDesc()->Desc_1_0.pStaticSamplers, &sampler, sizeof sampler));
    OK(reader->GetRootSignatureDescAtVersion(D3D_ROOT_SIGNATURE_VERSION_1_1, &newer));
    const auto& read = newer->Desc_1_1.pParameters[0].DescriptorTable.pDescriptorRanges[0];
    EXPECT(read.NumDescriptors == 3 && read.BaseShaderRegister == 5 && read.RegisterSpace == 2);
    EXPECT(read.Flags == (D3D12_DESCRIPTOR_RANGE_FLAG_DESCRIPTORS_VOLATILE | D3D12_DESCRIPTOR_RANGE_FLAG_DATA_VOLATILE));
}

TEST(a_factory_makes_devices_with_settings_of_their_own) {
    const GUID sdk_class{0x7cda6aca, 0xa03e, 0x49c8, {0x94, 0x58, 0x03, 0x34, 0xd2, 0x0e, 0x07, 0xce}};
    const GUID removal_class{0x4a75bbc4, 0x9ff4, 0x4ad8, {0x9f, 0x18, 0xab, 0xae, 0x84, 0xdc, 0x5f, 0xf2}};
    ComPtr<ID3D12SDKConfiguration1> sdk;
    ComPtr<ID3D12DeviceFactory> factory;
    ComPtr<ID3D12DeviceRemovedExtendedDataSettings> settings;
    ComPtr<ID3D12Device5> own;
    ComPtr<ID3D12DeviceConfiguration> configuration;
    ComPtr<ID3D12DeviceRemovedExtendedData2> record;
    OK(D3D12GetInterface(sdk_class, IID_PPV_ARGS(&sdk)));
    OK(sdk->CreateDeviceFactory(606, "", IID_PPV_ARGS(&factory)));
    OK(factory->GetConfigurationInterface(removal_class, IID_PPV_ARGS(&settings)));
    settings->SetPageFaultEnablement(D3D12_DRED_ENABLEMENT_FORCED_ON);
    OK(factory->CreateDevice(nullptr, D3D_FEATURE_LEVEL_11_0, IID_PPV_ARGS(&own)));
    OK(own.As(&configuration));
    EXPECT(configuration->GetDesc().Flags == D3D12_DEVICE_FLAG_DRED_PAGE_FAULT_REPORTING_ENABLED);
    OK(device->QueryInterface(IID_PPV_ARGS(&configuration)));
    EXPECT(configuration->GetDesc().Flags == D3D12_DEVICE_FLAG_DEBUG_LAYER_ENABLED);

    D3D12_DRED_PAGE_FAULT_OUTPUT fault{1};
    D3D12_DRED_AUTO_BREADCRUMBS_OUTPUT breadcrumbs{};
    OK(own.As(&record));
    EXPECT(record->GetPageFaultAllocationOutput(&fault) == static_cast<HRESULT>(0x887a0022));
    own->RemoveDevice();
    OK(record->GetPageFaultAllocationOutput(&fault));
    EXPECT(fault.PageFaultVA == 0 && record->GetAutoBreadcrumbsOutput(&breadcrumbs) == DXGI_ERROR_UNSUPPORTED);
    OK(device->GetDeviceRemovedReason());
}
