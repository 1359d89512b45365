// Runs one render pass and reads its target back. With "discard" the pass wrongly begins with DISCARD, and with
// "discard crash" the program then aborts.
#include <wsl/winadapter.h>
#include <wsl/wrladapter.h>

#include <directx/d3d12.h>
#include <dxguids/dxguids.h>

#include <cstdio>
#include <cstdlib>

using Microsoft::WRL::ComPtr;

constexpr UINT SIZE = 64, ROW_BYTES = 4 * SIZE;
constexpr DXGI_FORMAT FORMAT = DXGI_FORMAT_R8G8B8A8_UNORM;

static void check(HRESULT result) {
    if (FAILED(result)) {
        std::fprintf(stderr, "a call failed with 0x%08x\n", static_cast<unsigned>(result));
        std::exit(3);
    }
}

static ComPtr<ID3D12Resource> create(ID3D12Device* device, D3D12_HEAP_TYPE type, const D3D12_RESOURCE_DESC& desc,
                                     D3D12_RESOURCE_STATES state) {
    const D3D12_HEAP_PROPERTIES heap{type};
    ComPtr<ID3D12Resource> resource;
    check(device->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &desc, state, nullptr, IID_PPV_ARGS(&resource)));
    return resource;
}

static void record_pass(ID3D12GraphicsCommandList4* list, D3D12_CPU_DESCRIPTOR_HANDLE view, bool discards) {
    D3D12_RENDER_PASS_RENDER_TARGET_DESC target{view};
    target.BeginningAccess.Type =
        discards ? D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_DISCARD : D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_CLEAR;
    target.BeginningAccess.Clear.ClearValue = {FORMAT, {{1, 0, 0, 1}}};
    target.EndingAccess.Type = D3D12_RENDER_PASS_ENDING_ACCESS_TYPE_PRESERVE;
    list->BeginRenderPass(1, &target, nullptr, D3D12_RENDER_PASS_FLAG_NONE);
    list->EndRenderPass();
}

static void record_readback(ID3D12GraphicsCommandList4* list, ID3D12Resource* buffer, ID3D12Resource* texture) {
    D3D12_RESOURCE_BARRIER barrier{};
    barrier.Transition = {texture, 0, D3D12_RESOURCE_STATE_RENDER_TARGET, D3D12_RESOURCE_STATE_COPY_SOURCE};
    list->ResourceBarrier(1, &barrier);
    D3D12_TEXTURE_COPY_LOCATION to{buffer, D3D12_TEXTURE_COPY_TYPE_PLACED_FOOTPRINT}, from{texture};
    to.PlacedFootprint = {0, {FORMAT, SIZE, SIZE, 1, ROW_BYTES}};
    list->CopyTextureRegion(&to, 0, 0, 0, &from, nullptr);
}

static void execute(ID3D12Device* device, ID3D12CommandList* list) {
    const D3D12_COMMAND_QUEUE_DESC direct{};
    ComPtr<ID3D12CommandQueue> queue;
    ComPtr<ID3D12Fence> fence;
    check(device->CreateCommandQueue(&direct, IID_PPV_ARGS(&queue)));
    check(device->CreateFence(0, D3D12_FENCE_FLAG_NONE, IID_PPV_ARGS(&fence)));
    queue->ExecuteCommandLists(1, &list);
    check(queue->Signal(fence.Get(), 1));
    check(fence->SetEventOnCompletion(1, nullptr));
}

int main(int argc, char**) {
    ComPtr<ID3D12Device> device;
    check(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_11_0, IID_PPV_ARGS(&device)));

    D3D12_RESOURCE_DESC image{D3D12_RESOURCE_DIMENSION_TEXTURE2D, 0, SIZE, SIZE, 1, 1, FORMAT, {1}};
    image.Flags = D3D12_RESOURCE_FLAG_ALLOW_RENDER_TARGET;
    D3D12_RESOURCE_DESC bytes{D3D12_RESOURCE_DIMENSION_BUFFER, 0, SIZE * ROW_BYTES, 1, 1, 1, DXGI_FORMAT_UNKNOWN, {1}};
    bytes.Layout = D3D12_TEXTURE_LAYOUT_ROW_MAJOR;
    const auto scene = create(device.Get(), D3D12_HEAP_TYPE_DEFAULT, image, D3D12_RESOURCE_STATE_RENDER_TARGET);
    const auto buffer = create(device.Get(), D3D12_HEAP_TYPE_READBACK, bytes, D3D12_RESOURCE_STATE_COPY_DEST);
    check(scene->SetName(L"scene"));

    const D3D12_DESCRIPTOR_HEAP_DESC one_view{D3D12_DESCRIPTOR_HEAP_TYPE_RTV, 1};
    ComPtr<ID3D12DescriptorHeap> views;
    check(device->CreateDescriptorHeap(&one_view, IID_PPV_ARGS(&views)));
    device->CreateRenderTargetView(scene.Get(), nullptr, views->GetCPUDescriptorHandleForHeapStart());

    ComPtr<ID3D12CommandAllocator> allocator;
    ComPtr<ID3D12GraphicsCommandList4> list;
    check(device->CreateCommandAllocator(D3D12_COMMAND_LIST_TYPE_DIRECT, IID_PPV_ARGS(&allocator)));
    check(device->CreateCommandList(0, D3D12_COMMAND_LIST_TYPE_DIRECT, allocator.Get(), nullptr, IID_PPV_ARGS(&list)));
    record_pass(list.Get(), views->GetCPUDescriptorHandleForHeapStart(), argc > 1);
    record_readback(list.Get(), buffer.Get(), scene.Get());
    check(list->Close());
    execute(device.Get(), list.Get());
    if (argc > 2) std::abort();

    void* pixels = nullptr;
    check(buffer->Map(0, nullptr, &pixels));
    std::printf("first pixel: %08x\n", *static_cast<const unsigned*>(pixels));
}
