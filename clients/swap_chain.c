/* A Windows program that presents an orange window for ever. With --discard its pass begins with DISCARD, not CLEAR. */
#define COBJMACROS
#define INITGUID
#include <windows.h>

#include <d3d12.h>
#include <dxgi1_4.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BUFFERS = 2, WIDTH = 320, HEIGHT = 200 };

#define CHECK(call) (FAILED(call) ? (fprintf(stderr, "failed: %s\n", #call), exit(1)) : (void)0)

static void transition(ID3D12GraphicsCommandList4 *list, ID3D12Resource *buffer, int before, int after) {
    const D3D12_RESOURCE_BARRIER barrier = {.Transition = {buffer, 0, before, after}};
    ID3D12GraphicsCommandList4_ResourceBarrier(list, 1, &barrier);
}

static void record(ID3D12GraphicsCommandList4 *list, ID3D12Resource *buffer, D3D12_CPU_DESCRIPTOR_HANDLE view, int discards) {
    D3D12_RENDER_PASS_RENDER_TARGET_DESC target = {.cpuDescriptor = view};
    target.BeginningAccess.Type =
        discards ? D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_DISCARD : D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_CLEAR;
    target.BeginningAccess.Clear.ClearValue = (D3D12_CLEAR_VALUE){.Color = {1, 0.6f, 0.2f, 1}};
    target.EndingAccess.Type = D3D12_RENDER_PASS_ENDING_ACCESS_TYPE_PRESERVE;
    ID3D12GraphicsCommandList4_BeginEvent(list, 1, "Background", sizeof "Background");
    transition(list, buffer, D3D12_RESOURCE_STATE_PRESENT, D3D12_RESOURCE_STATE_RENDER_TARGET);
    ID3D12GraphicsCommandList4_BeginRenderPass(list, 1, &target, NULL, D3D12_RENDER_PASS_FLAG_NONE);
    ID3D12GraphicsCommandList4_EndRenderPass(list);
    transition(list, buffer, D3D12_RESOURCE_STATE_RENDER_TARGET, D3D12_RESOURCE_STATE_PRESENT);
    ID3D12GraphicsCommandList4_EndEvent(list);
    CHECK(ID3D12GraphicsCommandList4_Close(list));
}

static IDXGISwapChain3 *open_window(ID3D12CommandQueue *queue) {
    HWND window = CreateWindowA("STATIC", "tilepass", WS_POPUP | WS_VISIBLE, 0, 0, WIDTH, HEIGHT, NULL, NULL, NULL, NULL);
    const DXGI_SWAP_CHAIN_DESC1 desc = {.Width = WIDTH, .Height = HEIGHT, .Format = DXGI_FORMAT_B8G8R8A8_UNORM,
        .SampleDesc = {1, 0}, .BufferCount = BUFFERS, .SwapEffect = DXGI_SWAP_EFFECT_FLIP_DISCARD};
    IDXGIFactory4 *factory = NULL;
    IDXGISwapChain1 *first = NULL;
    IDXGISwapChain3 *chain = NULL;
    CHECK(CreateDXGIFactory1(&IID_IDXGIFactory4, (void **)&factory));
    CHECK(IDXGIFactory4_CreateSwapChainForHwnd(factory, (IUnknown *)queue, window, &desc, NULL, NULL, &first));
    CHECK(IDXGISwapChain1_QueryInterface(first, &IID_IDXGISwapChain3, (void **)&chain));
    return chain;
}

int main(int argc, char **argv) {
    ID3D12Device4 *device = NULL;
    ID3D12CommandQueue *queue = NULL;
    ID3D12CommandAllocator *allocator = NULL;
    ID3D12GraphicsCommandList4 *list = NULL;
    ID3D12DescriptorHeap *views = NULL;
    ID3D12Fence *fence = NULL;
    D3D12_CPU_DESCRIPTOR_HANDLE view;
    const D3D12_COMMAND_QUEUE_DESC queue_desc = {.Type = D3D12_COMMAND_LIST_TYPE_DIRECT};
    const D3D12_DESCRIPTOR_HEAP_DESC heap_desc = {.Type = D3D12_DESCRIPTOR_HEAP_TYPE_RTV, .NumDescriptors = 1};
    CHECK(D3D12CreateDevice(NULL, D3D_FEATURE_LEVEL_11_0, &IID_ID3D12Device4, (void **)&device));
    CHECK(ID3D12Device4_CreateCommandQueue(device, &queue_desc, &IID_ID3D12CommandQueue, (void **)&queue));
    CHECK(ID3D12Device4_CreateCommandAllocator(device, queue_desc.Type, &IID_ID3D12CommandAllocator, (void **)&allocator));
    CHECK(ID3D12Device4_CreateCommandList1(device, 0, queue_desc.Type, 0, &IID_ID3D12GraphicsCommandList4, (void **)&list));
    CHECK(ID3D12Device4_CreateDescriptorHeap(device, &heap_desc, &IID_ID3D12DescriptorHeap, (void **)&views));
    CHECK(ID3D12Device4_CreateFence(device, 0, D3D12_FENCE_FLAG_NONE, &IID_ID3D12Fence, (void **)&fence));
    ID3D12DescriptorHeap_GetCPUDescriptorHandleForHeapStart(views, &view);
    IDXGISwapChain3 *chain = open_window(queue);
    HANDLE done = CreateEventA(NULL, FALSE, FALSE, NULL);

    for (UINT64 frame = 1;; ++frame) {
        ID3D12Resource *buffer = NULL;
        CHECK(IDXGISwapChain3_GetBuffer(chain, IDXGISwapChain3_GetCurrentBackBufferIndex(chain), &IID_ID3D12Resource, (void **)&buffer));
        ID3D12Device4_CreateRenderTargetView(device, buffer, NULL, view);
        CHECK(ID3D12CommandAllocator_Reset(allocator));
        CHECK(ID3D12GraphicsCommandList4_Reset(list, allocator, NULL));
        record(list, buffer, view, argc > 1 && strcmp(argv[1], "--discard") == 0);
        ID3D12CommandQueue_ExecuteCommandLists(queue, 1, (ID3D12CommandList **)&list);
        CHECK(IDXGISwapChain3_Present(chain, 1, 0));
        CHECK(ID3D12CommandQueue_Signal(queue, fence, frame));
        CHECK(ID3D12Fence_SetEventOnCompletion(fence, frame, done));
        WaitForSingleObject(done, INFINITE);
        ID3D12Resource_Release(buffer);
    }
}
