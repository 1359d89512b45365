/* A swap chain's latency, rotation and target size. With --crash it breaks a rule at the end, and then crashes. */
#include "check.h"

#include <d3d12.h>

/* Takes the semaphore's whole count. */
static int drain(HANDLE semaphore) {
    int count = 0;
    while (count < 100 && WaitForSingleObject(semaphore, 0) == WAIT_OBJECT_0) ++count;
    return count;
}

static void finish(ID3D12CommandQueue *queue, ID3D12Fence *fence) {
    const UINT64 value = ID3D12Fence_GetCompletedValue(fence) + 1;
    OK(ID3D12CommandQueue_Signal(queue, fence, value));
    OK(ID3D12Fence_SetEventOnCompletion(fence, value, NULL));
}

int main(int argc, char **argv) {
    ID3D12Device *device = NULL;
    ID3D12CommandQueue *queue = NULL;
    ID3D12Fence *fence = NULL;
    IDXGIFactory2 *factory = NULL;
    IDXGISwapChain1 *first = NULL;
    IDXGISwapChain3 *chain = NULL;
    HWND window = open_window();
    const D3D12_COMMAND_QUEUE_DESC queue_desc = {.Type = D3D12_COMMAND_LIST_TYPE_DIRECT};
    const DXGI_SWAP_CHAIN_DESC1 desc = {.Format = DXGI_FORMAT_B8G8R8A8_UNORM, .SampleDesc = {1, 0}, .BufferCount = 2,
        .SwapEffect = DXGI_SWAP_EFFECT_FLIP_SEQUENTIAL, .Flags = DXGI_SWAP_CHAIN_FLAG_FRAME_LATENCY_WAITABLE_OBJECT};
    OK(D3D12CreateDevice(NULL, D3D_FEATURE_LEVEL_11_0, &IID_ID3D12Device, (void **)&device));
    OK(ID3D12Device_CreateCommandQueue(device, &queue_desc, &IID_ID3D12CommandQueue, (void **)&queue));
    OK(ID3D12Device_CreateFence(device, 0, D3D12_FENCE_FLAG_NONE, &IID_ID3D12Fence, (void **)&fence));
    OK(CreateDXGIFactory1(&IID_IDXGIFactory2, (void **)&factory));
    OK(IDXGIFactory2_CreateSwapChainForHwnd(factory, (IUnknown *)queue, window, &desc, NULL, NULL, &first));
    OK(IDXGISwapChain1_QueryInterface(first, &IID_IDXGISwapChain3, (void **)&chain));

    /* Every handle is of one semaphore, which counts the frames that the program may begin. */
    HANDLE one = IDXGISwapChain3_GetFrameLatencyWaitableObject(chain);
    HANDLE other = IDXGISwapChain3_GetFrameLatencyWaitableObject(chain);
    EXPECT(drain(one) == 1 && drain(other) == 0);
    EXPECT(CloseHandle(one));
    OK(IDXGISwapChain3_SetMaximumFrameLatency(chain, 3));
    EXPECT(drain(other) == 2);
    for (int frame = 0; frame < 3; ++frame) OK(IDXGISwapChain3_Present(chain, 0, 0));
    finish(queue, fence);
    EXPECT(drain(other) == 3);

    DXGI_MODE_ROTATION rotation = DXGI_MODE_ROTATION_UNSPECIFIED;
    OK(IDXGISwapChain3_SetRotation(chain, DXGI_MODE_ROTATION_IDENTITY));
    OK(IDXGISwapChain3_GetRotation(chain, &rotation));
    EXPECT(rotation == DXGI_MODE_ROTATION_IDENTITY);

    const DXGI_MODE_DESC mode = {.Width = 400, .Height = 300};
    DXGI_SWAP_CHAIN_DESC1 resized = {0};
    OK(IDXGISwapChain3_ResizeTarget(chain, &mode));
    OK(IDXGISwapChain3_ResizeBuffers(chain, 0, 0, 0, DXGI_FORMAT_UNKNOWN, desc.Flags));
    OK(IDXGISwapChain3_GetDesc1(chain, &resized));
    EXPECT(resized.Width == 400 && resized.Height == 300);

    if (argc > 1) {
        EXPECT(IDXGISwapChain3_SetMaximumFrameLatency(chain, 17) == DXGI_ERROR_INVALID_CALL);
        RaiseException(EXCEPTION_ACCESS_VIOLATION, 0, 0, NULL);
    }
    return 0;
}
