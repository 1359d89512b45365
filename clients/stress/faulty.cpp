// A program with one error, under one kind of trouble: `faulty TROUBLE STEP`. The trouble begins at that step.
// Whatever happens, its first process exits with 0 if it can.
#include "../../crates/tilepass-d3d12/tests/programs/kit.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

constexpr int STEPS = 8, FAULTY_STEP = 3;

static ComPtr<ID3D12CommandQueue> new_queue(const wchar_t* name) {
    const D3D12_COMMAND_QUEUE_DESC desc{};
    ComPtr<ID3D12CommandQueue> queue;
    OK(device->CreateCommandQueue(&desc, IID_PPV_ARGS(&queue)));
    queue->SetName(name);
    return queue;
}

// The wrong state shows only when a queue runs the list. Nothing is ever released.
static void submit(ID3D12CommandQueue* queue, bool is_faulty) {
    auto* recording = new Recording;
    auto desc = target_desc();
    desc.Width = desc.Height = 512;
    ID3D12Resource* from = committed(desc).Detach();
    ID3D12Resource* to = committed(desc).Detach();
    recording->list->CopyResource(to, from);
    const auto before = is_faulty ? D3D12_RESOURCE_STATE_RENDER_TARGET : D3D12_RESOURCE_STATE_COPY_DEST;
    const auto barrier = CD3DX12_RESOURCE_BARRIER::Transition(to, before, D3D12_RESOURCE_STATE_COMMON);
    recording->list->ResourceBarrier(1, &barrier);
    OK(recording->list->Close());
    ID3D12CommandList* list = recording->list.Get();
    queue->ExecuteCommandLists(1, &list);
}

static void drain(ID3D12CommandQueue* queue) {
    const auto fence = new_fence();
    OK(queue->Signal(fence.Get(), 1));
    OK(fence->SetEventOnCompletion(1, nullptr));
}

static void limit(int resource, rlim_t most) {
    const rlimit both{most, most};
    EXPECT(setrlimit(resource, &both) == 0);
}

// The rest of the program runs in a child, whose end the parent ignores.
static void go_on_in_a_child(bool parent_waits) {
    if (fork() == 0) return;
    if (parent_waits) wait(nullptr);
    _exit(0);
}

static void deadlock(ID3D12CommandQueue* queue) {
    const auto other = new_queue(L"upload queue");
    const auto uploaded = new_fence(), drawn = new_fence();
    uploaded->SetName(L"uploaded");
    drawn->SetName(L"drawn");
    OK(queue->Wait(uploaded.Get(), 1));
    OK(queue->Signal(drawn.Get(), 1));
    OK(other->Wait(drawn.Get(), 1));
    OK(other->Signal(uploaded.Get(), 1));
    drain(queue);
}

static void begin(const std::string& trouble, ID3D12CommandQueue* queue) {
    if (trouble == "exit") std::exit(0);
    if (trouble == "quit") _exit(0);
    if (trouble == "kill") raise(SIGKILL);
    if (trouble == "fork" || trouble == "orphan") drain(queue), go_on_in_a_child(trouble == "fork");
    if (trouble == "full-disk") signal(SIGXFSZ, SIG_IGN), limit(RLIMIT_FSIZE, 0);
    if (trouble == "no-descriptors") limit(RLIMIT_NOFILE, 0);
    if (trouble == "no-memory") limit(RLIMIT_AS, 0);
    if (trouble == "no-folder") std::filesystem::remove_all(std::getenv("TILEPASS_REPORT_DIR"));
    if (trouble == "deadlock") deadlock(queue);
    if (trouble == "lost-signal") {
        const auto fence = new_fence();
        fence->SetName(L"forgotten");
        OK(fence->SetEventOnCompletion(2, nullptr));
    }
    if (trouble == "release-too-often") {
        queue->Release();
        device->Release();
        device->Release();
        std::exit(0);
    }
    if (trouble == "many-descriptors") {
        limit(RLIMIT_DATA, 256 << 20);
        const D3D12_DESCRIPTOR_HEAP_DESC desc{D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV, 8'000'000};
        ComPtr<ID3D12DescriptorHeap> heap;
        std::exit(device->CreateDescriptorHeap(&desc, IID_PPV_ARGS(&heap)) == E_OUTOFMEMORY ? 42 : 0);
    }
}

int main(int argc, char** argv) {
    EXPECT(argc == 3);
    const std::string trouble = argv[1];
    const int troubled_step = std::atoi(argv[2]);
    if (trouble == "kill") go_on_in_a_child(true);
    OK(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_11_0, IID_PPV_ARGS(&device)));
    ID3D12CommandQueue* queue = new_queue(L"main queue").Detach();
    for (int step = 0; step < STEPS; ++step) {
        if (step == troubled_step) begin(trouble, queue);
        submit(queue, step == FAULTY_STEP && !std::getenv("FAULTLESS"));
        if (const char* pause = std::getenv("PAUSE_MICROSECONDS")) usleep(std::atoi(pause));
    }
}
