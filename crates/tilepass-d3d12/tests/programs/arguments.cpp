// Arguments that the safe API's types cannot hold, each with a twin that is right.
// A comment before an ID names the rule, as in messages.cpp.
#include "kit.h"

#include <cstddef>
#include <cstring>
#include <functional>

namespace {

// The calls are quiet as they are, and raise this ID alone once `bad` is true.
void twins(int id, const std::function<void(bool bad)>& calls) {
    for (const bool bad : {false, true}) {
        calls(bad);
        const Ids ids = raised();
        if (ids != (bad ? Ids{id} : Ids{})) std::printf("%d, %s: %zu messages, first %d\n", id, bad ? "broken" : "kept", ids.size(), ids.empty() ? 0 : ids[0]);
        EXPECT(ids == (bad ? Ids{id} : Ids{}));
    }
}

// Gives an enum or a set of flags any value.
template <class Enum> void set_if(bool bad, Enum& value, int raw = 999) {
    static_assert(sizeof value == sizeof raw);
    if (bad) std::memcpy(&value, &raw, sizeof value);
}

template <class Enum> Enum spoiled(bool bad, Enum value, int raw = 999) { return set_if(bad, value, raw), value; }
template <class T> T* null_if(bool bad, T* pointer) { return bad ? nullptr : pointer; }

// Takes an object that is made, and releases it.
struct Made {
    ComPtr<IUnknown> object;
    operator void**() { return reinterpret_cast<void**>(object.GetAddressOf()); }
};
const IID ANY = __uuidof(IUnknown);

struct Committed {
    CD3DX12_HEAP_PROPERTIES heap{D3D12_HEAP_TYPE_DEFAULT};
    D3D12_HEAP_FLAGS flags{};
    D3D12_RESOURCE_DESC desc = target_desc();
    D3D12_CLEAR_VALUE clear{desc.Format, {}};
    void create() { device->CreateCommittedResource(&heap, flags, &desc, {}, &clear, ANY, Made()); }
};

const int GPU_UPLOAD = 5;

D3D12_CPU_DESCRIPTOR_HANDLE slot(D3D12_DESCRIPTOR_HEAP_TYPE type, ComPtr<ID3D12DescriptorHeap>& heap) {
    const D3D12_DESCRIPTOR_HEAP_DESC desc{type, 1};
    OK(device->CreateDescriptorHeap(&desc, IID_PPV_ARGS(&heap)));
    return heap->GetCPUDescriptorHandleForHeapStart();
}

}  // namespace

TEST(heaps_and_resources_have_an_id_for_each_wrong_value) {
    const std::pair<int, void (*)(bool, CD3DX12_HEAP_DESC&)> heaps[]{
        {/* HeapType */ 625, [](bool bad, auto& d) { set_if(bad, d.Properties.Type); }},
        {/* HeapPage */ 626, [](bool bad, auto& d) { set_if(bad, d.Properties.CPUPageProperty); }},
        {/* HeapPool */ 627, [](bool bad, auto& d) { set_if(bad, d.Properties.MemoryPoolPreference); }},
        {/* HeapProperties */ 628, [](bool bad, auto& d) { set_if(bad, d.Properties.MemoryPoolPreference, 1); }},
        {/* HeapUnsupported */ 1362, [](bool bad, auto& d) { set_if(bad, d.Properties.Type, GPU_UPLOAD); }},
        {/* HeapFlagsUnknown */ 630, [](bool bad, auto& d) { set_if(bad, d.Flags, 1 << 30); }},
        {/* SeveralNodes */ 899, [](bool bad, auto& d) { d.Properties.CreationNodeMask = bad ? 3 : 1; }},
        {/* NodeMissing */ 900, [](bool bad, auto& d) { d.Properties.CreationNodeMask = bad ? 2 : 0; }},
    };
    const CD3DX12_HEAP_DESC heap_desc(1 << 16, D3D12_HEAP_TYPE_DEFAULT);
    for (const auto& row : heaps) {
        twins(row.first, [&](bool bad) { auto desc = heap_desc; row.second(bad, desc); device->CreateHeap(&desc, ANY, Made()); });
    }
    const std::pair<int, void (*)(bool, Committed&)> resources[]{
        {/* CommittedHeapType */ 635, [](bool bad, auto& c) { set_if(bad, c.heap.Type, 0); }},
        {/* CommittedHeapPage */ 636, [](bool bad, auto& c) { set_if(bad, c.heap.CPUPageProperty); }},
        {/* CommittedHeapPool */ 637, [](bool bad, auto& c) { set_if(bad, c.heap.MemoryPoolPreference); }},
        {/* CommittedHeapUnsupported */ 1363, [](bool bad, auto& c) { set_if(bad, c.heap.Type, GPU_UPLOAD); }},
        {/* CommittedHeapFlagsUnknown */ 639, [](bool bad, auto& c) { set_if(bad, c.flags, 1 << 30); }},
        {/* ResourceDimensionUnknown */ 718, [](bool bad, auto& c) { set_if(bad, c.desc.Dimension); }},
        {/* ResourceDimensionMissing */ 720, [](bool bad, auto& c) { set_if(bad, c.desc.Dimension, 0); }},
        {/* ResourceLayoutUnknown */ 719, [](bool bad, auto& c) { set_if(bad, c.desc.Layout); }},
        {/* ResourceFormatUnknown */ 737, [](bool bad, auto& c) { set_if(bad, c.desc.Format); }},
        {/* ClearValueFormatUnknown */ 816, [](bool bad, auto& c) { set_if(bad, c.clear.Format); }},
    };
    for (const auto& row : resources) twins(row.first, [&](bool bad) { Committed c; row.second(bad, c); c.create(); });

    Committed c;
    ComPtr<ID3D12Heap> heap;
    OK(device->CreateHeap(&heap_desc, IID_PPV_ARGS(&heap)));
    twins(/* HeapNull */ 623, [&](bool bad) { device->CreateHeap(null_if(bad, &heap_desc), ANY, Made()); });
    twins(/* CommittedHeapNull */ 634, [&](bool bad) { device->CreateCommittedResource(null_if(bad, &c.heap), {}, &c.desc, {}, nullptr, ANY, Made()); });
    twins(/* ResourceNull */ 700, [&](bool bad) { device->CreatePlacedResource(heap.Get(), 0, null_if(bad, &c.desc), {}, nullptr, ANY, Made()); });
    twins(/* PlacementNull */ 701, [&](bool bad) { device->CreatePlacedResource(null_if(bad, heap.Get()), 0, &c.desc, {}, nullptr, ANY, Made()); });
    twins(/* AllocationDescriptionsNull */ 702, [&](bool bad) { device->GetResourceAllocationInfo(0, 1, null_if(bad, &c.desc)); });
    twins(/* CustomHeapTypeUnknown */ 643, [](bool bad) { device->GetCustomHeapProperties(0, spoiled(bad, D3D12_HEAP_TYPE_UPLOAD)); });
    twins(/* CustomHeapType */ 644, [](bool bad) { device->GetCustomHeapProperties(0, bad ? D3D12_HEAP_TYPE_CUSTOM : D3D12_HEAP_TYPE_READBACK); });
    twins(/* CastableFormatsNull */ 1342, [&](bool bad) {
        D3D12_RESOURCE_DESC1 desc{};
                // The older struct's padding would land in the mip region.
        std::memcpy(&desc, &c.desc, offsetof(D3D12_RESOURCE_DESC1, SamplerFeedbackMipRegion));
        DXGI_FORMAT word = DXGI_FORMAT_R32_UINT;
        const D3D12_CLEAR_VALUE clear{word, {}};
        device->CreatePlacedResource2(heap.Get(), 0, &desc, D3D12_BARRIER_LAYOUT_COMMON, &clear, 1, null_if(bad, &word), ANY, Made());
    });
}

TEST(small_objects_and_housekeeping_have_their_own_ids) {
    const auto queue = [](int flags, int priority) {
        D3D12_COMMAND_QUEUE_DESC desc{D3D12_COMMAND_LIST_TYPE_COPY, priority};
        set_if(true, desc.Flags, flags);
        OK(device->CreateCommandQueue(&desc, ANY, Made()));
    };
    twins(/* QueueFlags */ 910, [&](bool bad) { queue(bad ? 0x100 : 1, 0); });
    twins(/* QueuePriority */ 920, [&](bool bad) { queue(0, bad ? 99 : 100); });
    twins(/* FenceFlags */ 1007, [](bool bad) { device->CreateFence(0, spoiled(bad, D3D12_FENCE_FLAG_SHARED, 0x100), ANY, Made()); });
    twins(/* ListType */ 1155, [](bool bad) { device->CreateCommandList1(0, spoiled(bad, D3D12_COMMAND_LIST_TYPE_COPY), {}, ANY, Made()); });
    twins(/* AllocatorMissing */ 1313, [](bool bad) {
        Recording first;
        OK(first->Close());
        device->CreateCommandList(0, D3D12_COMMAND_LIST_TYPE_DIRECT, null_if(bad, first.allocator.Get()), nullptr, ANY, Made());
    });
    twins(/* InvalidArgument */ 3, [](bool bad) {
        const D3D12_COMMAND_QUEUE_DESC desc{};
        device->CreateCommandQueue(null_if(bad, &desc), ANY, Made());
    });
    twins(/* SharedHandle */ 1041, [](bool bad) {
        HANDLE handle;
        device->CreateSharedHandle(new_fence(bad ? D3D12_FENCE_FLAG_NONE : D3D12_FENCE_FLAG_SHARED).Get(), nullptr, GENERIC_ALL, nullptr, &handle);
    });
    twins(/* ShaderCacheDescription */ 1283, [](bool bad) {
        const D3D12_SHADER_CACHE_SESSION_DESC desc{ANY, spoiled(bad, D3D12_SHADER_CACHE_MODE_MEMORY)};
        device->CreateShaderCacheSession(&desc, ANY, Made());
    });
    twins(/* PrivateDataSize */ 21, [](bool bad) { device->SetPrivateData(ANY, bad ? 4 : 0, nullptr); });
    twins(/* BackgroundProcessing */ 1223, [](bool bad) { device->SetBackgroundProcessingMode({}, spoiled(bad, D3D12_MEASUREMENTS_ACTION_KEEP_ALL), nullptr, nullptr); });

    const auto fence = new_fence();
    const auto texture = committed(target_desc());
    ID3D12Pageable* const pageable = texture.Get();
    const D3D12_RESIDENCY_PRIORITY priority = D3D12_RESIDENCY_PRIORITY_HIGH;
    const UINT64 reached = 0;
    twins(/* FenceWaitFlags */ 975, [&](bool bad) { device->SetEventOnMultipleFenceCompletion(fence.GetAddressOf(), &reached, 1, spoiled(bad, D3D12_MULTIPLE_FENCE_WAIT_FLAG_ANY), nullptr); });
    twins(/* MakeResidentObjects */ 703, [&](bool bad) { device->MakeResident(1, null_if(bad, &pageable)); });
    twins(/* EvictObjects */ 705, [&](bool bad) { device->Evict(1, null_if(bad, &pageable)); });
    twins(/* PriorityObjects */ 999, [&](bool bad) { device->SetResidencyPriority(1, null_if(bad, &pageable), &priority); });
    twins(/* ResidencyFlags */ 1111, [&](bool bad) { device->EnqueueMakeResident(spoiled(bad, D3D12_RESIDENCY_FLAG_DENY_OVERBUDGET), 1, &pageable, fence.Get(), 1); });
}

TEST(views_have_an_id_for_each_wrong_value) {
    ComPtr<ID3D12DescriptorHeap> heaps[3];
    const auto at = slot(D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV, heaps[0]);
    const auto rtv_at = slot(D3D12_DESCRIPTOR_HEAP_TYPE_RTV, heaps[1]), dsv_at = slot(D3D12_DESCRIPTOR_HEAP_TYPE_DSV, heaps[2]);
    const auto buffer = committed(CD3DX12_RESOURCE_DESC::Buffer(64, D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS));
    const auto srv = [&](DXGI_FORMAT format, UINT stride) {
        D3D12_SHADER_RESOURCE_VIEW_DESC desc{format, D3D12_SRV_DIMENSION_BUFFER, D3D12_DEFAULT_SHADER_4_COMPONENT_MAPPING};
        desc.Buffer = {0, 1, stride};
        device->CreateShaderResourceView(buffer.Get(), &desc, at);
    };
    const auto uav = [&](DXGI_FORMAT format, D3D12_BUFFER_UAV view) {
        const D3D12_UNORDERED_ACCESS_VIEW_DESC desc{format, D3D12_UAV_DIMENSION_BUFFER, {view}};
        device->CreateUnorderedAccessView(buffer.Get(), nullptr, &desc, at);
    };
    const auto word = DXGI_FORMAT_R32_UINT;
    twins(/* SrvUnknownFormat */ 26, [&](bool bad) { srv(spoiled(bad, word), 0); });
    twins(/* SrvDescription */ 27, [&](bool bad) { srv(bad ? word : DXGI_FORMAT_UNKNOWN, 4); });
    twins(/* UavUnknownFormat */ 346, [&](bool bad) { uav(spoiled(bad, word), {0, 1}); });
    twins(/* UavDescription */ 341, [&](bool bad) { uav(word, {0, 1, bad ? 4u : 0}); });
    twins(/* UavFlags */ 354, [&](bool bad) { uav(bad ? word : DXGI_FORMAT_R32_TYPELESS, {0, 1, 0, 0, D3D12_BUFFER_UAV_FLAG_RAW}); });
    twins(/* UavCounter */ 652, [&](bool bad) { uav({}, {0, 1, 4, bad ? 4096u : 0}); });

    const D3D12_RENDER_TARGET_VIEW_DESC rtv{word, D3D12_RTV_DIMENSION_TEXTURE2D};
    const D3D12_DEPTH_STENCIL_VIEW_DESC dsv{DXGI_FORMAT_D32_FLOAT, D3D12_DSV_DIMENSION_TEXTURE2D};
    twins(/* RtvDescription */ 37, [&](bool bad) { device->CreateRenderTargetView(nullptr, null_if(bad, &rtv), rtv_at); });
    twins(/* RtvUnknownFormat */ 35, [&](bool bad) { auto desc = rtv; set_if(bad, desc.Format); device->CreateRenderTargetView(nullptr, &desc, rtv_at); });
    twins(/* DsvDescription */ 46, [&](bool bad) { auto desc = dsv; set_if(bad, desc.ViewDimension); device->CreateDepthStencilView(nullptr, &desc, dsv_at); });
    twins(/* DsvUnknownFormat */ 45, [&](bool bad) { auto desc = dsv; set_if(bad, desc.Format); device->CreateDepthStencilView(nullptr, &desc, dsv_at); });
    twins(/* DsvFlags */ 276, [&](bool bad) { auto desc = dsv; set_if(true, desc.Flags, bad ? 4 : 3); device->CreateDepthStencilView(nullptr, &desc, dsv_at); });

    const auto video = committed(CD3DX12_RESOURCE_DESC::Tex2D(DXGI_FORMAT_NV12, 4, 4, 1, 1, 1, 0, D3D12_RESOURCE_FLAG_ALLOW_RENDER_TARGET | D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS));
    twins(/* UavVideoPlane */ 343, [&](bool bad) {
        D3D12_UNORDERED_ACCESS_VIEW_DESC desc{DXGI_FORMAT_R8_UNORM, D3D12_UAV_DIMENSION_TEXTURE2D};
        desc.Texture2D = {0, bad};
        device->CreateUnorderedAccessView(video.Get(), nullptr, &desc, at);
    });
    twins(/* RtvVideoPlane */ 39, [&](bool bad) {
        D3D12_RENDER_TARGET_VIEW_DESC desc{DXGI_FORMAT_R8G8_UNORM, D3D12_RTV_DIMENSION_TEXTURE2D};
        desc.Texture2D = {0, !bad};
        device->CreateRenderTargetView(video.Get(), &desc, rtv_at);
    });
    twins(/* SrvVideoPlane */ 29, [&](bool bad) {
        D3D12_SHADER_RESOURCE_VIEW_DESC desc{DXGI_FORMAT_R8G8_UNORM, D3D12_SRV_DIMENSION_TEXTURE2D, D3D12_DEFAULT_SHADER_4_COMPONENT_MAPPING};
        desc.Texture2D = {0, 1, !bad};
        device->CreateShaderResourceView(video.Get(), &desc, at);
    });
}

TEST(barriers_have_an_id_for_each_wrong_value) {
    const auto texture = committed(target_desc());
    const std::pair<int, void (*)(bool, D3D12_RESOURCE_BARRIER&)> legacy[]{
        {/* BarrierType */ 519, [](bool bad, auto& b) { set_if(bad, b.Type); }},
        {/* BarrierNullResource */ 520, [](bool bad, auto& b) { b.Transition.pResource = null_if(bad, b.Transition.pResource); }},
        {/* BarrierReservedBits */ 522, [](bool bad, auto& b) { set_if(bad, b.Transition.StateAfter, 1 << 30); }},
        {/* BarrierFlags */ 530, [](bool bad, auto& b) { set_if(bad, b.Flags, 4); }},
        {/* BarrierBothHalves */ 531, [](bool bad, auto& b) { set_if(true, b.Flags, bad ? 3 : 1); }},
    };
    for (const auto& row : legacy) {
        twins(row.first, [&](bool bad) {
            auto barrier = CD3DX12_RESOURCE_BARRIER::Transition(texture.Get(), {}, D3D12_RESOURCE_STATE_COPY_DEST);
            row.second(bad, barrier);
            Recording list;
            list->ResourceBarrier(1, &barrier);
            EXPECT(list->Close() == (bad ? E_INVALIDARG : S_OK));
        });
    }
    const std::pair<int, void (*)(bool, D3D12_BARRIER_GROUP&, D3D12_TEXTURE_BARRIER&)> enhanced[]{
        {/* BarrierGroupType */ 1335, [](bool bad, auto& group, auto&) { set_if(bad, group.Type); }},
        {/* BarrierLayoutValue */ 1341, [](bool bad, auto&, auto& b) { set_if(bad, b.LayoutAfter); }},
        {/* BarrierAccessBits */ 1417, [](bool bad, auto&, auto& b) { set_if(bad, b.AccessAfter, 1 << 28); }},
        {/* TextureBarrierFlags */ 1436, [](bool bad, auto&, auto& b) { set_if(bad, b.Flags, 2); }},
    };
    for (const auto& row : enhanced) {
        twins(row.first, [&](bool bad) {
            D3D12_TEXTURE_BARRIER barrier{D3D12_BARRIER_SYNC_ALL, D3D12_BARRIER_SYNC_ALL, {}, {}, {}, {}, texture.Get()};
            CD3DX12_BARRIER_GROUP group(1, &barrier);
            row.second(bad, group, barrier);
            Recording()->Barrier(1, &group);
        });
    }
}

TEST(copies_have_an_id_for_each_wrong_value) {
    const auto texture = committed(target_desc());
    const auto a = committed(CD3DX12_RESOURCE_DESC::Buffer(4096)), b = committed(CD3DX12_RESOURCE_DESC::Buffer(4096));
    const CD3DX12_TEXTURE_COPY_LOCATION subresource(texture.Get(), 0);
    const CD3DX12_TEXTURE_COPY_LOCATION footprint(a.Get(), {0, {DXGI_FORMAT_R8G8B8A8_UNORM, 32, 16, 1, 256}});
    struct Row { int as_destination, as_source; void (*change)(D3D12_TEXTURE_COPY_LOCATION*&); };
    const Row rows[]{
        {/* CopyDestinationNull */ 846, /* CopySourceNull */ 859, [](auto& side) { side = nullptr; }},
        {/* CopyDestinationType */ 847, /* CopySourceType */ 860, [](auto& side) { set_if(true, side->Type); }},
        {/* CopyDestinationResource */ 849, /* CopySourceResource */ 862, [](auto& side) { side->pResource = nullptr; }},
        {/* CopyDestinationUnknownFormat */ 852, /* CopySourceUnknownFormat */ 865, [](auto& side) { set_if(true, side->PlacedFootprint.Footprint.Format); }},
    };
    for (const Row& row : rows) {
        for (const bool is_source : {false, true}) {
            twins(is_source ? row.as_source : row.as_destination, [&](bool bad) {
                D3D12_TEXTURE_COPY_LOCATION changed = footprint, *side = &changed;
                if (bad) row.change(side);
                Recording()->CopyTextureRegion(is_source ? &subresource : side, 0, 0, 0, is_source ? side : &subresource, nullptr);
            });
        }
    }

    const D3D12_SUBRESOURCE_RANGE_UINT64 whole{0, {0, 4096}};
    const auto depends = [&](ID3D12Resource* const* resources, const D3D12_SUBRESOURCE_RANGE_UINT64* ranges) {
        Recording()->AtomicCopyBufferUINT(a.Get(), 0, b.Get(), 0, 1, resources, ranges);
    };
    twins(/* AtomicCopyNullDestination */ 1027, [&](bool bad) { Recording()->AtomicCopyBufferUINT64(null_if(bad, a.Get()), 0, b.Get(), 0, 1, b.GetAddressOf(), &whole); });
    twins(/* AtomicCopyNullSource */ 1030, [&](bool bad) { Recording()->AtomicCopyBufferUINT64(a.Get(), 0, null_if(bad, b.Get()), 0, 1, b.GetAddressOf(), &whole); });
    twins(/* DependentResourcesNull */ 1034, [&](bool bad) { depends(null_if(bad, b.GetAddressOf()), &whole); });
    twins(/* DependentRangesNull */ 1035, [&](bool bad) { depends(b.GetAddressOf(), null_if(bad, &whole)); });
    twins(/* DependentResource */ 1036, [&](bool bad) { auto* resource = null_if(bad, b.Get()); depends(&resource, &whole); });
    twins(/* DependentSubresource */ 1038, [&](bool bad) { auto range = whole; range.Subresource = bad; depends(b.GetAddressOf(), &range); });
    twins(/* DependentRange */ 1039, [&](bool bad) { auto range = whole; range.Range.End += bad; depends(b.GetAddressOf(), &range); });
    twins(/* WriteBufferImmediateMode */ 1091, [&](bool bad) {
        const D3D12_WRITEBUFFERIMMEDIATE_PARAMETER write{a->GetGPUVirtualAddress(), 1};
        const auto mode = spoiled(bad, D3D12_WRITEBUFFERIMMEDIATE_MODE_MARKER_OUT);
        Recording()->WriteBufferImmediate(1, &write, &mode);
    });
    twins(/* SetIndexFormat */ 715, [&](bool bad) {
        const D3D12_INDEX_BUFFER_VIEW view{a->GetGPUVirtualAddress(), 4, bad ? DXGI_FORMAT_R8_UINT : DXGI_FORMAT_R16_UINT};
        Recording()->IASetIndexBuffer(&view);
    });
}

TEST(an_empty_index_buffer_view_needs_no_format) {
    const auto buffer = committed(CD3DX12_RESOURCE_DESC::Buffer(64));
    twins(715, [&](bool bad) {
        const D3D12_INDEX_BUFFER_VIEW view{buffer->GetGPUVirtualAddress(), bad ? 4u : 0, DXGI_FORMAT_UNKNOWN};
        Recording()->IASetIndexBuffer(&view);
    });
}
