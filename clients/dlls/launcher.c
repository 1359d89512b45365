/* A program that ships the Agility SDK, starts the real one, or loads the system's DLL by its full path.
 *
 *   launcher.exe --start COMMAND   runs the command, and exits with its code
 *   launcher.exe --by-path         breaks a rule on a device of that DLL, and prints what a debugger would get */
#define COBJMACROS
#define INITGUID
#include <windows.h>

#include <d3d12.h>
#include <stdio.h>
#include <string.h>

__declspec(dllexport) const UINT D3D12SDKVersion = 616;
__declspec(dllexport) const char *D3D12SDKPath = ".\\D3D12\\";

/* With no debugger attached, OutputDebugString raises these. */
static LONG CALLBACK print_debug_output(EXCEPTION_POINTERS *pointers) {
    const EXCEPTION_RECORD *record = pointers->ExceptionRecord;
    if (record->ExceptionCode == DBG_PRINTEXCEPTION_C) {
        printf("debugger: %s", (const char *)record->ExceptionInformation[1]);
    }
    return EXCEPTION_CONTINUE_SEARCH;
}

static int start(char *command) {
    STARTUPINFOA startup = {.cb = sizeof startup};
    PROCESS_INFORMATION child;
    DWORD code = 100;
    if (CreateProcessA(NULL, command, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &child)) {
        WaitForSingleObject(child.hProcess, INFINITE);
        GetExitCodeProcess(child.hProcess, &code);
    }
    return (int)code;
}

static int load_by_path(void) {
    char path[MAX_PATH];
    ID3D12Device *device = NULL;
    ID3D12DescriptorHeap *heap = NULL;
    const D3D12_DESCRIPTOR_HEAP_DESC visible_targets = {
        .Type = D3D12_DESCRIPTOR_HEAP_TYPE_RTV, .NumDescriptors = 1, .Flags = D3D12_DESCRIPTOR_HEAP_FLAG_SHADER_VISIBLE};
    ExpandEnvironmentStringsA("%SystemRoot%\\System32\\d3d12.dll", path, sizeof path);
    const PFN_D3D12_CREATE_DEVICE create = (PFN_D3D12_CREATE_DEVICE)GetProcAddress(LoadLibraryA(path), "D3D12CreateDevice");
    if (!create || FAILED(create(NULL, D3D_FEATURE_LEVEL_11_0, &IID_ID3D12Device, (void **)&device))) {
        return 101;
    }
    AddVectoredExceptionHandler(1, print_debug_output);
    ID3D12Device_CreateDescriptorHeap(device, &visible_targets, &IID_ID3D12DescriptorHeap, (void **)&heap);
    ID3D12Device_Release(device);
    return 0;
}

int main(int argc, char **argv) {
    return argc == 3 && strcmp(argv[1], "--start") == 0 ? start(argv[2]) : load_by_path();
}
