// The info queue, and the rules that only a caller with pointers and integers can break.
// A comment before an ID names the rule, for the test that every rule has a case.
#include "kit.h"

TEST(names_and_events_reach_the_message) {
    Recording list;
    OK(list->SetName(L"sc\u00e8ne"));
    list->BeginEvent(1, "Frame", 6);
    list->BeginEvent(0, L"Sky", sizeof L"Sky");
    list->Dispatch(1, 1, 1);
    EXPECT(text_of(0).starts_with("Dispatch, list \"sc\u00e8ne\", in \"Frame/Sky\": no pipeline is set."));
    EXPECT(raised() == Ids{D3D12_MESSAGE_ID_COMMAND_LIST_PIPELINE_STATE_NOT_SET});
}

TEST(filters_are_kept_and_callbacks_are_called) {
    D3D12_MESSAGE_ID denied = D3D12_MESSAGE_ID_STRING_FROM_APPLICATION;
    D3D12_INFO_QUEUE_FILTER filter{};
    filter.DenyList.NumIDs = 1;
    filter.DenyList.pIDList = &denied;
    OK(info_queue->PushStorageFilter(&filter));
    struct { D3D12_INFO_QUEUE_FILTER filter; D3D12_MESSAGE_ID room; } read{};
    SIZE_T size = sizeof read;
    OK(info_queue->GetStorageFilter(&read.filter, &size));
    EXPECT(read.filter.DenyList.NumIDs == 1 && read.filter.DenyList.pIDList[0] == denied);

    std::string heard;
    DWORD cookie = 0;
    const auto hear = [](auto, auto, auto, LPCSTR text, void* heard) { *static_cast<std::string*>(heard) += text; };
    OK(info_queue->RegisterMessageCallback(hear, D3D12_MESSAGE_CALLBACK_IGNORE_FILTERS, &heard, &cookie));
    OK(info_queue->AddApplicationMessage(D3D12_MESSAGE_SEVERITY_INFO, "one"));
    OK(info_queue->UnregisterMessageCallback(cookie));
    info_queue->PopStorageFilter();
    OK(info_queue->AddApplicationMessage(D3D12_MESSAGE_SEVERITY_INFO, "two"));
    EXPECT(heard == "one" && text_of(0) == "two" && raised() == Ids{denied});
}

TEST(live_objects_are_named) {
    ComPtr<ID3D12DebugDevice> debug;
    OK(device->QueryInterface(IID_PPV_ARGS(&debug)));
    OK(debug->ReportLiveDeviceObjects(D3D12_RLDO_SUMMARY));
    EXPECT(raised().empty());
    const auto fence = new_fence();
    OK(fence->SetName(L"leak"));
    OK(debug->ReportLiveDeviceObjects(D3D12_RLDO_SUMMARY));
    EXPECT(text_of(0).find("fence \"leak\"") != std::string::npos && raised() == Ids{D3D12_MESSAGE_ID_LIVE_OBJECT_SUMMARY});
}

TEST(a_resolve_needs_both_resources) {
    const auto source = committed(target_desc(4)), destination = committed(target_desc());
    Recording list;
    list->ResolveSubresource(destination.Get(), 0, source.Get(), 0, DXGI_FORMAT_R8G8B8A8_UNORM);
    EXPECT(raised().empty());
    list->ResolveSubresource(nullptr, 0, source.Get(), 0, DXGI_FORMAT_R8G8B8A8_UNORM);
    list->ResolveSubresource(destination.Get(), 0, nullptr, 0, DXGI_FORMAT_R8G8B8A8_UNORM);
    EXPECT((raised() == Ids{/* ResolveNullDestination */ 947, /* ResolveNullSource */ 949}));
    OK(list->Close());
}

TEST(heap_properties_and_clear_values_must_suit) {
    const auto create = [](D3D12_HEAP_TYPE type, DXGI_FORMAT clear_format) {
        CD3DX12_HEAP_PROPERTIES heap(D3D12_CPU_PAGE_PROPERTY_NOT_AVAILABLE, D3D12_MEMORY_POOL_L0);
        heap.Type = type;
        const auto desc = target_desc();
        const D3D12_CLEAR_VALUE clear{clear_format, {}};
        ComPtr<ID3D12Resource> made;
        return device->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &desc, {}, &clear, IID_PPV_ARGS(&made));
    };
    EXPECT(create(D3D12_HEAP_TYPE_CUSTOM, DXGI_FORMAT_R8G8B8A8_UNORM) == S_OK && raised().empty());
    EXPECT(create(D3D12_HEAP_TYPE_DEFAULT, DXGI_FORMAT_R8G8B8A8_UNORM) == E_INVALIDARG && raised() == Ids{/* CommittedHeapProperties */ 638});
    EXPECT(create(D3D12_HEAP_TYPE_CUSTOM, DXGI_FORMAT_R32_FLOAT) == E_INVALIDARG && raised() == Ids{/* ClearValueFormat */ 817});
}

TEST(null_pointers_wrong_objects_and_wrong_enums_are_refused_with_a_reason) {
    void* out = nullptr;
    const auto iid = __uuidof(IUnknown);
    const auto refused = [](HRESULT result) { return result == E_INVALIDARG && raised().size() == 1; };
    const auto fence = new_fence();
    const auto not_an_allocator = reinterpret_cast<ID3D12CommandAllocator*>(fence.Get());
    D3D12_FEATURE_DATA_D3D12_OPTIONS options{};
    EXPECT(refused(device->CreateCommandQueue(nullptr, iid, &out)));
    EXPECT(refused(device->CreateHeap(nullptr, iid, &out)));
    EXPECT(refused(device->CreateGraphicsPipelineState(nullptr, iid, &out)));
    EXPECT(refused(device->CreateCommittedResource(nullptr, {}, nullptr, {}, nullptr, iid, &out)));
    EXPECT(refused(device->CreateRootSignature(0, nullptr, 64, iid, &out)));
    EXPECT(refused(device->CreateCommandAllocator(static_cast<D3D12_COMMAND_LIST_TYPE>(7), iid, &out)));
    EXPECT(refused(device->CreateCommandList(0, D3D12_COMMAND_LIST_TYPE_DIRECT, not_an_allocator, nullptr, iid, &out)));
    EXPECT(refused(device->CheckFeatureSupport(D3D12_FEATURE_D3D12_OPTIONS, &options, sizeof options - 1)));

    Recording list;
    list->ResourceBarrier(3, nullptr);
    list->CopyResource(nullptr, nullptr);
    list->BeginRenderPass(1, nullptr, nullptr, {});
    list->ClearRenderTargetView({0xdeadbeef}, nullptr, 0, nullptr);
    EXPECT((raised() == Ids{/* InvalidArgument */ 3, 943, 3, 3}) && list->Close() == E_INVALIDARG);
}

TEST(what_is_not_implemented_fails_by_name) {
    void* out = nullptr;
    EXPECT(device->CreateLifetimeTracker(nullptr, __uuidof(IUnknown), &out) == E_NOTIMPL);
    EXPECT(text_of(0).starts_with("CreateLifetimeTracker: this method is not implemented") && raised().size() == 1);
    Recording list;
    list->InitializeMetaCommand(nullptr, nullptr, 0);
    EXPECT(text_of(0).starts_with("InitializeMetaCommand") && raised().size() == 1 && list->Close() == E_NOTIMPL);
}

// What Wine's conformance tests show Windows to do, where the documentation is silent.
TEST(windows_quirks_are_kept) {
    const auto depth = CD3DX12_RESOURCE_DESC::Tex2D(DXGI_FORMAT_D24_UNORM_S8_UINT, 4, 4, 1, 1);
    D3D12_PLACED_SUBRESOURCE_FOOTPRINT planes[2]{};
    device->GetCopyableFootprints(&depth, 0, 2, 0, planes, nullptr, nullptr, nullptr);
    EXPECT(planes[0].Footprint.RowPitch == 512 && planes[1].Footprint.RowPitch == 512 && planes[1].Offset == 2048);

    EXPECT(committed(CD3DX12_RESOURCE_DESC::Tex2D(DXGI_FORMAT_R8_UNORM, 4, 4, 1, 9))->GetDesc().MipLevels == 9);

    D3D12_FEATURE_DATA_FORMAT_INFO video{DXGI_FORMAT_NV12, 0};
    OK(device->CheckFeatureSupport(D3D12_FEATURE_FORMAT_INFO, &video, sizeof video));
    EXPECT(video.PlaneCount == 2);
}
