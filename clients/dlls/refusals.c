/* Asks twice for each of several things that tilepass lacks at feature level 11_1, and never gets a device. */
#include "check.h"

#include <d3d12.h>

int main(void) {
    IDXGIFactory2 *factory = NULL;
    OK(CreateDXGIFactory1(&IID_IDXGIFactory2, (void **)&factory));
    for (int round = 0; round < 2; ++round) {
        void *out = NULL;
        DWORD cookie = 0;
        EXPECT(D3D12CreateDevice(NULL, D3D_FEATURE_LEVEL_12_0, &IID_ID3D12Device, &out) == DXGI_ERROR_UNSUPPORTED);
        EXPECT(D3D12GetDebugInterface(&IID_ID3D12Tools, &out) == E_NOINTERFACE);
        EXPECT(IDXGIFactory2_RegisterStereoStatusEvent(factory, NULL, &cookie) == E_NOTIMPL);
        EXPECT((HRESULT)GetProcAddress(GetModuleHandleA("dxgi.dll"), "PIXBeginCapture")() == E_NOTIMPL);
        /* Windows refuses this too, so it is not to be listed. */
        EXPECT(IDXGIFactory2_QueryInterface(factory, &IID_ID3D12Resource, &out) == E_NOINTERFACE);
    }
    return 0;
}
