// Blends a triangle onto a 4x target in a render pass, resolves it, and writes triangle.ppm.
// With --discard the pass begins with DISCARD, a mistake that a desktop GPU hides and `tilepass run` reports.
// It knows only Microsoft's headers. Run it from the folder above, where it finds its shaders.
#include <wsl/winadapter.h>
#include <wsl/wrladapter.h>

#include <directx/d3dx12.h>
#include <dxguids/dxguids.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <string>

using Microsoft::WRL::ComPtr;

constexpr UINT SIDE = 256, SAMPLES = 4;
constexpr DXGI_FORMAT FORMAT = DXGI_FORMAT_R8G8B8A8_UNORM;

static void check(HRESULT result) {
    if (FAILED(result)) {
        std::fprintf(stderr, "a call failed with 0x%08x\n", static_cast<unsigned>(result));
        std::exit(1);
    }
}

static std::string read_file(const char* path) {
    std::ifstream file(path, std::ios::binary);
    if (!file) {
        std::perror(path);
        std::exit(1);
    }
    return {std::istreambuf_iterator<char>(file), {}};
}

static ComPtr<ID3D12Resource> make_resource(ID3D12Device* device, const wchar_t* name, D3D12_HEAP_TYPE heap_type,
                                            const D3D12_RESOURCE_DESC& desc, D3D12_RESOURCE_STATES state) {
    const CD3DX12_HEAP_PROPERTIES heap(heap_type);
    ComPtr<ID3D12Resource> resource;
    check(device->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &desc, state, nullptr, IID_PPV_ARGS(&resource)));
    check(resource->SetName(name));
    return resource;
}

static ComPtr<ID3D12RootSignature> make_root_signature(ID3D12Device* device) {
    const D3D12_ROOT_SIGNATURE_DESC desc{};
    ComPtr<ID3DBlob> blob;
    ComPtr<ID3D12RootSignature> signature;
    check(D3D12SerializeRootSignature(&desc, D3D_ROOT_SIGNATURE_VERSION_1, &blob, nullptr));
    check(device->CreateRootSignature(0, blob->GetBufferPointer(), blob->GetBufferSize(), IID_PPV_ARGS(&signature)));
    return signature;
}

static ComPtr<ID3D12PipelineState> make_pipeline(ID3D12Device* device, ID3D12RootSignature* root_signature) {
    const std::string vertex = read_file("examples/vs_triangle.dxbc"), pixel = read_file("examples/ps_triangle.dxbc");
    D3D12_GRAPHICS_PIPELINE_STATE_DESC desc{};
    desc.pRootSignature = root_signature;
    desc.VS = {vertex.data(), vertex.size()};
    desc.PS = {pixel.data(), pixel.size()};
    desc.BlendState = CD3DX12_BLEND_DESC(D3D12_DEFAULT);
    desc.BlendState.RenderTarget[0].BlendEnable = TRUE;
    desc.BlendState.RenderTarget[0].SrcBlend = D3D12_BLEND_SRC_ALPHA;
    desc.BlendState.RenderTarget[0].DestBlend = D3D12_BLEND_INV_SRC_ALPHA;
    desc.SampleMask = ~0u;
    desc.RasterizerState = CD3DX12_RASTERIZER_DESC(D3D12_DEFAULT);
    desc.PrimitiveTopologyType = D3D12_PRIMITIVE_TOPOLOGY_TYPE_TRIANGLE;
    desc.NumRenderTargets = 1;
    desc.RTVFormats[0] = FORMAT;
    desc.SampleDesc.Count = SAMPLES;
    ComPtr<ID3D12PipelineState> pipeline;
    check(device->CreateGraphicsPipelineState(&desc, IID_PPV_ARGS(&pipeline)));
    return pipeline;
}

static void record_pass(ID3D12GraphicsCommandList4* list, D3D12_CPU_DESCRIPTOR_HANDLE view, ID3D12Resource* samples,
                        ID3D12Resource* resolved, bool discard) {
    const D3D12_RENDER_PASS_ENDING_ACCESS_RESOLVE_SUBRESOURCE_PARAMETERS whole{0, 0, 0, 0, {0, 0, SIDE, SIDE}};
    D3D12_RENDER_PASS_RENDER_TARGET_DESC target{view, {D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_CLEAR, {}}, {}};
    target.BeginningAccess.Clear.ClearValue = {FORMAT, {{0.2f, 0.2f, 0.2f, 1}}};
    if (discard) target.BeginningAccess.Type = D3D12_RENDER_PASS_BEGINNING_ACCESS_TYPE_DISCARD;
    target.EndingAccess.Type = D3D12_RENDER_PASS_ENDING_ACCESS_TYPE_RESOLVE;
    target.EndingAccess.Resolve = {samples, resolved, 1, &whole, FORMAT, D3D12_RESOLVE_MODE_AVERAGE, FALSE};
    const D3D12_VIEWPORT viewport{0, 0, SIDE, SIDE, 0, 1};
    list->BeginRenderPass(1, &target, nullptr, D3D12_RENDER_PASS_FLAG_NONE);
    list->RSSetViewports(1, &viewport);
    list->RSSetScissorRects(1, &whole.SrcRect);
    list->IASetPrimitiveTopology(D3D_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
    list->DrawInstanced(3, 1, 0, 0);
    list->EndRenderPass();
}

static void record_readback(ID3D12GraphicsCommandList* list, ID3D12Resource* resolved, ID3D12Resource* buffer) {
    const auto barrier =
        CD3DX12_RESOURCE_BARRIER::Transition(resolved, D3D12_RESOURCE_STATE_RESOLVE_DEST, D3D12_RESOURCE_STATE_COPY_SOURCE);
    const CD3DX12_TEXTURE_COPY_LOCATION from(resolved, 0), to(buffer, {0, {FORMAT, SIDE, SIDE, 1, 4 * SIDE}});
    list->ResourceBarrier(1, &barrier);
    list->CopyTextureRegion(&to, 0, 0, 0, &from, nullptr);
}

static void run_and_wait(ID3D12Device* device, ID3D12CommandList* list) {
    const D3D12_COMMAND_QUEUE_DESC desc{};
    ComPtr<ID3D12CommandQueue> queue;
    ComPtr<ID3D12Fence> fence;
    check(device->CreateCommandQueue(&desc, IID_PPV_ARGS(&queue)));
    check(device->CreateFence(0, D3D12_FENCE_FLAG_NONE, IID_PPV_ARGS(&fence)));
    queue->ExecuteCommandLists(1, &list);
    check(queue->Signal(fence.Get(), 1));
    check(fence->SetEventOnCompletion(1, nullptr));
}

static void write_picture(ID3D12Resource* buffer) {
    void* texels = nullptr;
    check(buffer->Map(0, nullptr, &texels));
    std::ofstream file("triangle.ppm", std::ios::binary);
    file << "P6 " << SIDE << ' ' << SIDE << " 255\n";
    for (UINT texel = 0; texel < SIDE * SIDE; ++texel) file.write(static_cast<const char*>(texels) + 4 * texel, 3);
    std::puts("wrote triangle.ppm");
}

int main(int argc, char** argv) {
    ComPtr<ID3D12Device> device;
    check(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_11_0, IID_PPV_ARGS(&device)));
    const auto root_signature = make_root_signature(device.Get());
    const auto pipeline = make_pipeline(device.Get(), root_signature.Get());

    const auto flat = CD3DX12_RESOURCE_DESC::Tex2D(FORMAT, SIDE, SIDE, 1, 1);
    const auto deep = CD3DX12_RESOURCE_DESC::Tex2D(FORMAT, SIDE, SIDE, 1, 1, SAMPLES, 0, D3D12_RESOURCE_FLAG_ALLOW_RENDER_TARGET);
    const auto bytes = CD3DX12_RESOURCE_DESC::Buffer(4 * SIDE * SIDE);
    const auto samples = make_resource(device.Get(), L"scene", D3D12_HEAP_TYPE_DEFAULT, deep, D3D12_RESOURCE_STATE_RENDER_TARGET);
    const auto resolved = make_resource(device.Get(), L"picture", D3D12_HEAP_TYPE_DEFAULT, flat, D3D12_RESOURCE_STATE_RESOLVE_DEST);
    const auto buffer = make_resource(device.Get(), L"readback", D3D12_HEAP_TYPE_READBACK, bytes, D3D12_RESOURCE_STATE_COPY_DEST);

    const D3D12_DESCRIPTOR_HEAP_DESC heap_desc{D3D12_DESCRIPTOR_HEAP_TYPE_RTV, 1, D3D12_DESCRIPTOR_HEAP_FLAG_NONE, 0};
    ComPtr<ID3D12DescriptorHeap> views;
    check(device->CreateDescriptorHeap(&heap_desc, IID_PPV_ARGS(&views)));
    const auto view = views->GetCPUDescriptorHandleForHeapStart();
    device->CreateRenderTargetView(samples.Get(), nullptr, view);

    ComPtr<ID3D12CommandAllocator> allocator;
    ComPtr<ID3D12GraphicsCommandList4> list;
    check(device->CreateCommandAllocator(D3D12_COMMAND_LIST_TYPE_DIRECT, IID_PPV_ARGS(&allocator)));
    check(device->CreateCommandList(0, D3D12_COMMAND_LIST_TYPE_DIRECT, allocator.Get(), pipeline.Get(), IID_PPV_ARGS(&list)));
    list->SetGraphicsRootSignature(root_signature.Get());
    record_pass(list.Get(), view, samples.Get(), resolved.Get(), argc > 1 && argv[1] == std::string("--discard"));
    record_readback(list.Get(), resolved.Get(), buffer.Get());
    check(list->Close());
    run_and_wait(device.Get(), list.Get());
    write_picture(buffer.Get());
}
