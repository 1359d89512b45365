// What the C++ tests share. Each TEST gets a new device with the debug layer on, and must release all that it makes.
#pragma once

#include <wsl/winadapter.h>
#include <wsl/wrladapter.h>

#include <directx/d3dx12.h>
#include <directx/d3d12sdklayers.h>
#include <directx/dxcore.h>
#include <dxguids/dxguids.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <map>
#include <string>
#include <vector>

using Microsoft::WRL::ComPtr;
using Ids = std::vector<int>;

#define EXPECT(condition) ((condition) ? void() : (std::printf("%s:%d: %s\n", __FILE__, __LINE__, #condition), std::exit(1)))
#define OK(call) EXPECT((call) == S_OK)

inline std::map<std::string, void (*)()>& tests() {
    static std::map<std::string, void (*)()> all;
    return all;
}
#define TEST(name) static void name(); static const bool name##_listed = (tests()[#name] = name); static void name()

inline ID3D12Device10* device;
inline ID3D12InfoQueue1* info_queue;

inline std::string text_of(UINT64 index, int* id = nullptr) {
    SIZE_T size = 0;
    OK(info_queue->GetMessage(index, nullptr, &size));
    std::vector<char> room(size);
    auto* message = reinterpret_cast<D3D12_MESSAGE*>(room.data());
    OK(info_queue->GetMessage(index, message, &size));
    if (id) *id = message->ID;
    return message->pDescription;
}

// Takes the IDs of the messages so far.
inline Ids raised() {
    Ids ids(info_queue->GetNumStoredMessagesAllowedByRetrievalFilter());
    for (size_t index = 0; index < ids.size(); ++index) text_of(index, &ids[index]);
    info_queue->ClearStoredMessages();
    return ids;
}

inline ULONG references(IUnknown* object) { return object->AddRef(), object->Release(); }

inline ComPtr<ID3D12Resource> committed(const D3D12_RESOURCE_DESC& desc, D3D12_RESOURCE_STATES state = D3D12_RESOURCE_STATE_COMMON) {
    const CD3DX12_HEAP_PROPERTIES heap(D3D12_HEAP_TYPE_DEFAULT);
    ComPtr<ID3D12Resource> resource;
    OK(device->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &desc, state, nullptr, IID_PPV_ARGS(&resource)));
    return resource;
}

inline D3D12_RESOURCE_DESC target_desc(UINT samples = 1) {
    return CD3DX12_RESOURCE_DESC::Tex2D(DXGI_FORMAT_R8G8B8A8_UNORM, 32, 16, 1, 1, samples, 0, D3D12_RESOURCE_FLAG_ALLOW_RENDER_TARGET);
}

inline ComPtr<ID3D12Fence> new_fence(D3D12_FENCE_FLAGS flags = D3D12_FENCE_FLAG_NONE) {
    ComPtr<ID3D12Fence> fence;
    OK(device->CreateFence(0, flags, IID_PPV_ARGS(&fence)));
    return fence;
}

inline ComPtr<ID3D12RootSignature> new_root_signature(UINT constants = 1, D3D12_ROOT_SIGNATURE_FLAGS flags = {}) {
    CD3DX12_ROOT_PARAMETER parameter;
    parameter.InitAsConstants(constants, 0);
    const CD3DX12_ROOT_SIGNATURE_DESC desc(1, &parameter, 0, nullptr, flags);
    ComPtr<ID3DBlob> blob;
    ComPtr<ID3D12RootSignature> signature;
    OK(D3D12SerializeRootSignature(&desc, D3D_ROOT_SIGNATURE_VERSION_1, &blob, nullptr));
    OK(device->CreateRootSignature(0, blob->GetBufferPointer(), blob->GetBufferSize(), IID_PPV_ARGS(&signature)));
    return signature;
}

struct Recording {
    ComPtr<ID3D12CommandAllocator> allocator;
    ComPtr<ID3D12GraphicsCommandList7> list;

    Recording() {
        OK(device->CreateCommandAllocator(D3D12_COMMAND_LIST_TYPE_DIRECT, IID_PPV_ARGS(&allocator)));
        OK(device->CreateCommandList(0, D3D12_COMMAND_LIST_TYPE_DIRECT, allocator.Get(), nullptr, IID_PPV_ARGS(&list)));
    }
    ID3D12GraphicsCommandList7* operator->() const { return list.Get(); }
};
