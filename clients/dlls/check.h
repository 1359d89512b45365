/* What the tests of the DLLs share. */
#define COBJMACROS
#define INITGUID
#include <windows.h>

#include <dxgi1_4.h>
#include <stdio.h>
#include <stdlib.h>

#define EXPECT(condition) ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(1)))
#define OK(call) EXPECT((call) == S_OK)

static inline HWND open_window(void) {
    HWND window = CreateWindowA("STATIC", "tilepass", WS_OVERLAPPEDWINDOW | WS_VISIBLE, 0, 0, 320, 200, NULL, NULL, NULL, NULL);
    EXPECT(window);
    return window;
}
