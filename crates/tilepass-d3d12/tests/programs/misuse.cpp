// Mistakes that must not make us what crashes.
#include "kit.h"

#include <cstring>

static bool says(const char* words) { return text_of(0).find(words) != std::string::npos; }

TEST(a_released_object_is_named_with_the_place_of_its_release) {
    ID3D12Resource* stale = committed(target_desc()).Detach();
    stale->SetName(L"old sky");
    Recording list;
    list->DiscardResource(stale, nullptr);
    EXPECT(stale->GetDesc().Width == 32 && raised().empty());
    stale->Release();
    const std::string place = "misuse.cpp:" + std::to_string(__LINE__ - 1);

    list->DiscardResource(stale, nullptr);
    EXPECT(says("texture \"old sky\", which was released at") && says(place.c_str()));
    EXPECT(raised() == Ids{/* ReleasedArgument */ 959} && list->Close() == E_INVALIDARG);
    raised();

    void* other = nullptr;
    EXPECT(stale->GetDesc().Width == 0 && stale->AddRef() == 0 && stale->Release() == 0);
    EXPECT(stale->QueryInterface(__uuidof(IUnknown), &other) == E_INVALIDARG && says("old sky"));
    EXPECT(raised() == (Ids{/* CallOnReleased */ 2, 2, 2, 2}));
}

TEST(a_small_mapped_buffer_has_64_kib_to_itself) {
    const CD3DX12_HEAP_PROPERTIES heap(D3D12_HEAP_TYPE_UPLOAD);
    const auto desc = CD3DX12_RESOURCE_DESC::Buffer(64);
    ComPtr<ID3D12Resource> buffers[2];
    unsigned char* bytes[2];
    for (int index : {0, 1}) {
        OK(device->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &desc, D3D12_RESOURCE_STATE_GENERIC_READ, nullptr, IID_PPV_ARGS(&buffers[index])));
        OK(buffers[index]->Map(0, nullptr, reinterpret_cast<void**>(&bytes[index])));
        std::memset(bytes[index], 1 + index, 65536);
    }
    EXPECT(bytes[0][0] == 1 && bytes[0][65535] == 1 && bytes[1][0] == 2 && bytes[1][65535] == 2);
}
