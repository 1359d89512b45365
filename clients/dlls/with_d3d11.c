/* Clears and presents with Wine's Direct3D 11, on an adapter and a factory of ours, and then uses Direct3D 12. */
#include "check.h"

#include <d3d11.h>
#include <d3d12.h>

static UINT first_pixel(ID3D11Device *device, ID3D11DeviceContext *context, ID3D11Texture2D *texture) {
    D3D11_TEXTURE2D_DESC desc;
    ID3D11Texture2D *copy = NULL;
    D3D11_MAPPED_SUBRESOURCE mapped;
    ID3D11Texture2D_GetDesc(texture, &desc);
    desc.Usage = D3D11_USAGE_STAGING;
    desc.BindFlags = 0;
    desc.CPUAccessFlags = D3D11_CPU_ACCESS_READ;
    OK(ID3D11Device_CreateTexture2D(device, &desc, NULL, &copy));
    ID3D11DeviceContext_CopyResource(context, (ID3D11Resource *)copy, (ID3D11Resource *)texture);
    OK(ID3D11DeviceContext_Map(context, (ID3D11Resource *)copy, 0, D3D11_MAP_READ, 0, &mapped));
    return *(const UINT *)mapped.pData;
}

int main(void) {
    IDXGIFactory2 *factory = NULL;
    IDXGIAdapter *adapter = NULL;
    ID3D11Device *device = NULL;
    ID3D11DeviceContext *context = NULL;
    IDXGISwapChain1 *chain = NULL;
    ID3D11Texture2D *buffer = NULL;
    ID3D11RenderTargetView *view = NULL;
    const HMODULE ours = GetModuleHandleA("dxgi.dll");
    const DXGI_SWAP_CHAIN_DESC1 desc = {.Format = DXGI_FORMAT_R8G8B8A8_UNORM, .SampleDesc = {1, 0}, .BufferCount = 1,
        .BufferUsage = DXGI_USAGE_RENDER_TARGET_OUTPUT};
    const float color[4] = {1, 0.6f, 0.2f, 1};
    OK(CreateDXGIFactory1(&IID_IDXGIFactory2, (void **)&factory));
    OK(IDXGIFactory2_EnumAdapters(factory, 0, &adapter));
    OK(D3D11CreateDevice(adapter, D3D_DRIVER_TYPE_UNKNOWN, NULL, 0, NULL, 0, D3D11_SDK_VERSION, &device, NULL, &context));
    /* Two modules now have this name, and it must still mean ours. */
    EXPECT(LoadLibraryA("dxgi.dll") == ours);
    OK(IDXGIFactory2_CreateSwapChainForHwnd(factory, (IUnknown *)device, open_window(), &desc, NULL, NULL, &chain));
    OK(IDXGISwapChain1_GetBuffer(chain, 0, &IID_ID3D11Texture2D, (void **)&buffer));
    OK(ID3D11Device_CreateRenderTargetView(device, (ID3D11Resource *)buffer, NULL, &view));
    ID3D11DeviceContext_ClearRenderTargetView(context, view, color);
    EXPECT(first_pixel(device, context, buffer) == 0xff3399ff);
    OK(IDXGISwapChain1_Present(chain, 0, 0));
    EXPECT(LoadLibraryA("dxgi.dll") == ours);

    ID3D12Device *checked = NULL;
    OK(D3D12CreateDevice((IUnknown *)adapter, D3D_FEATURE_LEVEL_11_0, &IID_ID3D12Device, (void **)&checked));
    EXPECT(ID3D12Device_Release(checked) == 0);
    /* Wine kills a process that takes over a second to exit, as its OpenGL driver may on a busy machine. */
    return !TerminateProcess(GetCurrentProcess(), 0);
}
