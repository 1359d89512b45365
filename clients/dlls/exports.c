/* Imports from d3d12.dll by ordinal, and finds each export of the three DLLs at its number. */
#include "check.h"

#include <d3d12.h>

DEFINE_GUID(IID_CoreFactory, 0x78ee5945, 0xc36e, 0x4b13, 0xa6, 0x69, 0x00, 0x5d, 0xd1, 0x1c, 0x0f, 0x06);

static void expect_export(const char *dll, const char *name, int ordinal) {
    HMODULE module = LoadLibraryA(dll);
    printf("%s %s\n", dll, name);
    EXPECT(module && GetProcAddress(module, name));
    EXPECT(GetProcAddress(module, name) == GetProcAddress(module, MAKEINTRESOURCEA(ordinal)));
}

/* Standard input has a line for each export: its DLL, its name and its ordinal. */
int main(void) {
    ID3D12Debug *debug = NULL;
    ID3D12Device *device = NULL;
    OK(D3D12GetDebugInterface(&IID_ID3D12Debug, (void **)&debug));
    OK(D3D12CreateDevice(NULL, D3D_FEATURE_LEVEL_11_0, &IID_ID3D12Device, (void **)&device));
    EXPECT(ID3D12Device_Release(device) == 0);

    char dll[64], name[64];
    for (int ordinal; scanf("%63s %63s @%d%*[^\n]", dll, name, &ordinal) == 3;) expect_export(dll, name, ordinal);

    typedef HRESULT(WINAPI * CreateFactory)(REFIID, IUnknown **);
    CreateFactory create = (CreateFactory)GetProcAddress(LoadLibraryA("dxcore.dll"), "DXCoreCreateAdapterFactory");
    IUnknown *factory = NULL;
    EXPECT(create);
    OK(create(&IID_CoreFactory, &factory));
    EXPECT(IUnknown_Release(factory) == 0);
    return 0;
}
