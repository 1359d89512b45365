// Runs every test of the COM boundary, from the project's root.
#include "kit.h"

int main() {
    ComPtr<ID3D12Debug6> debug;
    OK(D3D12GetDebugInterface(IID_PPV_ARGS(&debug)));
    debug->EnableDebugLayer();
    for (const auto& [name, test] : tests()) {
        std::printf("%s\n", name.c_str());
        OK(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_11_1, IID_PPV_ARGS(&device)));
        OK(device->QueryInterface(IID_PPV_ARGS(&info_queue)));
        info_queue->SetMuteDebugOutput(TRUE);
        test();
        EXPECT(raised().empty());
        info_queue->Release();
        EXPECT(device->Release() == 0);
    }
    std::printf("%zu passed\n", tests().size());
}
