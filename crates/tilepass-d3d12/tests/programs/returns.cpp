// Each method that returns a struct. Linux returns them by value and Windows through a pointer, which no test of
// sizes and slots would notice.
#include "kit.h"

TEST(heaps_and_resources_describe_themselves) {
    const CD3DX12_HEAP_DESC heap_desc(1 << 20, D3D12_HEAP_TYPE_UPLOAD, 0, D3D12_HEAP_FLAG_ALLOW_ONLY_BUFFERS);
    ComPtr<ID3D12Heap> heap;
    OK(device->CreateHeap(&heap_desc, IID_PPV_ARGS(&heap)));
    const auto told = heap->GetDesc();
    EXPECT(told.SizeInBytes == 1 << 20 && told.Alignment == 65536 && told.Flags == D3D12_HEAP_FLAG_ALLOW_ONLY_BUFFERS);

    auto desc = target_desc();
    desc.MipLevels = 0;
    ComPtr<ID3D12Resource2> resource;
    OK(committed(desc).As(&resource));
    desc.MipLevels = 6;
    desc.Alignment = 65536;
    EXPECT(resource->GetDesc() == desc);
    EXPECT(resource->GetDesc1().Width == 32 && resource->GetDesc1().Flags == desc.Flags);
}

TEST(queues_and_descriptor_heaps_describe_themselves) {
    const D3D12_COMMAND_QUEUE_DESC queue_desc{D3D12_COMMAND_LIST_TYPE_COPY, 100, D3D12_COMMAND_QUEUE_FLAG_DISABLE_GPU_TIMEOUT, 0};
    ComPtr<ID3D12CommandQueue> queue;
    OK(device->CreateCommandQueue(&queue_desc, IID_PPV_ARGS(&queue)));
    const auto told = queue->GetDesc();
    EXPECT(told.Type == queue_desc.Type && told.Priority == 100 && told.Flags == queue_desc.Flags && told.NodeMask == 1);

    for (const auto flags : {D3D12_DESCRIPTOR_HEAP_FLAG_NONE, D3D12_DESCRIPTOR_HEAP_FLAG_SHADER_VISIBLE}) {
        const D3D12_DESCRIPTOR_HEAP_DESC desc{D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV, 7, flags, 0};
        ComPtr<ID3D12DescriptorHeap> heap;
        OK(device->CreateDescriptorHeap(&desc, IID_PPV_ARGS(&heap)));
        EXPECT(heap->GetDesc().NumDescriptors == 7 && heap->GetDesc().Flags == flags);
        EXPECT((heap->GetGPUDescriptorHandleForHeapStart().ptr != 0) == (flags != 0));
        device->CreateConstantBufferView(nullptr, heap->GetCPUDescriptorHandleForHeapStart());
    }
}

TEST(the_device_lays_resources_out) {
    const D3D12_RESOURCE_DESC descs[]{CD3DX12_RESOURCE_DESC::Buffer(70000), target_desc(4)};
    const CD3DX12_RESOURCE_DESC1 newer[]{CD3DX12_RESOURCE_DESC1::Buffer(1), CD3DX12_RESOURCE_DESC1::Buffer(1)};
    D3D12_RESOURCE_ALLOCATION_INFO1 each[2]{};
    const auto one = device->GetResourceAllocationInfo(0, 1, descs);
    EXPECT(one.SizeInBytes == 131072 && one.Alignment == 65536);
    EXPECT(device->GetResourceAllocationInfo1(0, 2, descs, each).Alignment == 4 << 20 && each[1].Offset == 4 << 20);
    EXPECT(device->GetResourceAllocationInfo2(0, 2, newer, each).SizeInBytes == 131072 && each[1].Offset == 65536);
    const auto readback = device->GetCustomHeapProperties(0, D3D12_HEAP_TYPE_READBACK);
    EXPECT(readback.Type == D3D12_HEAP_TYPE_CUSTOM && readback.CPUPageProperty == D3D12_CPU_PAGE_PROPERTY_WRITE_BACK);
}

TEST(dxcore_finds_the_adapter_by_the_devices_luid) {
    ComPtr<IDXCoreAdapterFactory> factory;
    ComPtr<IDXCoreAdapterList> list;
    ComPtr<IDXCoreAdapter> adapter;
    OK(DXCoreCreateAdapterFactory(IID_PPV_ARGS(&factory)));
    OK(factory->CreateAdapterList(1, &DXCORE_ADAPTER_ATTRIBUTE_D3D12_GRAPHICS, IID_PPV_ARGS(&list)));
    EXPECT(list->GetAdapterCount() == 1 && !list->IsStale());
    OK(factory->GetAdapterByLuid(device->GetAdapterLuid(), IID_PPV_ARGS(&adapter)));
    char name[16]{};
    OK(adapter->GetProperty(DXCoreAdapterProperty::DriverDescription, sizeof name, name));
    EXPECT(name == std::string("tilepass"));

    const auto buffer = committed(CD3DX12_RESOURCE_DESC::Buffer(1 << 20));
    const DXCoreAdapterMemoryBudgetNodeSegmentGroup local{};
    DXCoreAdapterMemoryBudget budget{};
    OK(adapter->QueryState(DXCoreAdapterState::AdapterMemoryBudget, &local, &budget));
    EXPECT(budget.currentUsage == 1 << 20);
}

TEST(a_shader_cache_describes_itself_and_drops_its_oldest) {
    D3D12_SHADER_CACHE_SESSION_DESC desc{};
    desc.Identifier.Data1 = 1;
    desc.MaximumInMemoryCacheEntries = 2;
    ComPtr<ID3D12ShaderCacheSession> session;
    OK(device->CreateShaderCacheSession(&desc, IID_PPV_ARGS(&session)));
    EXPECT(session->GetDesc().MaximumInMemoryCacheSizeBytes == 1 << 20);
    for (const char* key : {"a", "b", "c"}) OK(session->StoreValue(key, 1, key, 2));
    char value[2]{};
    UINT size = sizeof value;
    EXPECT(session->FindValue("a", 1, value, &size) == DXGI_ERROR_NOT_FOUND);
    OK(session->FindValue("b", 1, value, &size));
    EXPECT(value[0] == 'b');
}
