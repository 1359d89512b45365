/* Calls Microsoft's shader compilers, which come only as DLLs.
 *
 * Reads jobs from standard input, one a line, with tabs between the fields:
 *   compiler (fxc or dxc), source, entry point, profile, output, then any arguments.
 * With DISASSEMBLE set, it also prints the listing of each output. */
#define COBJMACROS
#include <d3dcompiler.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

enum { COMPILER, SOURCE, ENTRY, PROFILE, OUTPUT, ARGUMENTS, MAX_FIELDS = 16, MAX_LINE = 4096 };

/* mingw-w64 has no dxcapi.h, so DXC's methods are called by their place in the vtable. An IDxcBlob is an ID3DBlob. */
static const GUID dxc_compiler_class = {0x73e22d93, 0xe6ce, 0x47f3, {0xb5, 0xbf, 0xf0, 0x66, 0x4f, 0x39, 0xc1, 0xb0}};
static const GUID dxc_compiler3 = {0x228b4687, 0x5a6a, 0x4730, {0x90, 0x0c, 0x97, 0x02, 0xb2, 0x20, 0x3f, 0x54}};

typedef struct {
    const void *bytes;
    SIZE_T size;
    UINT encoding;
} DxcBuffer;

typedef struct DxcResult {
    const struct {
        void *unknown[3];
        HRESULT (*get_status)(struct DxcResult *, HRESULT *);
        HRESULT (*get_result)(struct DxcResult *, ID3DBlob **);
        HRESULT (*get_errors)(struct DxcResult *, ID3DBlob **);
        void *has_output;
        HRESULT (*get_output)(struct DxcResult *, int, REFIID, ID3DBlob **, void **);
    } *vtable;
} DxcResult;

typedef struct DxcCompiler {
    const struct {
        void *unknown[3];
        HRESULT (*compile)(struct DxcCompiler *, const DxcBuffer *, const wchar_t **, UINT32, void *, REFIID,
                           DxcResult **);
        HRESULT (*disassemble)(struct DxcCompiler *, const DxcBuffer *, REFIID, DxcResult **);
    } *vtable;
} DxcCompiler;

static const GUID dxc_result = {0x58346cda, 0xdde7, 0x4497, {0x94, 0x61, 0x6f, 0x87, 0xaf, 0x5e, 0x06, 0x59}};

static const GUID dxc_blob = {0x8ba5fb08, 0x5195, 0x40e2, {0xac, 0x58, 0x0d, 0x98, 0x9c, 0x3a, 0x01, 0x02}};
enum { DXC_OUT_PDB = 3 };

typedef struct {
    HRESULT status;
    ID3DBlob *code, *messages, *listing, *pdb;
} Compiled;

/* Compilers are given only this, so that debug information names no folder. */
static char *file_name(char *path) {
    char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* The place of an argument among the fields, or 0. */
static int find_argument(char *const *job, int fields, const char *argument) {
    for (int field = ARGUMENTS; field < fields; field++)
        if (!strcmp(job[field], argument))
            return field;
    return 0;
}

static void *export_of(const char *library, const char *name) {
    FARPROC address = GetProcAddress(LoadLibraryA(library), name);
    if (!address) {
        fprintf(stderr, "cannot load %s from %s\n", name, library);
        exit(2);
    }
    return (void *)address;
}

static Compiled compile_dxbc(char *const *job, int fields, const DxcBuffer *source) {
    pD3DCompile compile = export_of("d3dcompiler_47.dll", "D3DCompile");
    pD3DDisassemble disassemble = export_of("d3dcompiler_47.dll", "D3DDisassemble");
    const UINT unbounded_descriptor_tables = 1 << 20;
    Compiled result = {0};
    const UINT debug = find_argument(job, fields, "-Zi") ? D3DCOMPILE_DEBUG : 0;
    result.status = compile(source->bytes, source->size, file_name(job[SOURCE]), NULL, NULL, job[ENTRY], job[PROFILE],
                            D3DCOMPILE_OPTIMIZATION_LEVEL3 | unbounded_descriptor_tables | debug, 0, &result.code,
                            &result.messages);
    if (SUCCEEDED(result.status))
        disassemble(ID3D10Blob_GetBufferPointer(result.code), ID3D10Blob_GetBufferSize(result.code), 0, NULL,
                    &result.listing);
    return result;
}

static Compiled compile_dxil(char *const *job, int fields, const DxcBuffer *source) {
    static wchar_t wide[MAX_FIELDS][MAX_LINE];
    for (int field = 0; field < fields; field++)
        MultiByteToWideChar(CP_UTF8, 0, field == SOURCE ? file_name(job[field]) : job[field], -1, wide[field],
                            MAX_LINE);
    const wchar_t *arguments[MAX_FIELDS + 6] = {wide[SOURCE], L"-E", wide[ENTRY], L"-T", wide[PROFILE],
                                                L"-Qstrip_reflect"};
    UINT32 count = 6;
    for (int field = ARGUMENTS; field < fields; field++)
        arguments[count++] = wide[field];

    HRESULT (*create)(REFCLSID, REFIID, DxcCompiler **) = export_of("dxcompiler.dll", "DxcCreateInstance");
    DxcCompiler *compiler = NULL;
    DxcResult *outcome = NULL;
    Compiled result = {0};
    result.status = create(&dxc_compiler_class, &dxc_compiler3, &compiler);
    if (SUCCEEDED(result.status))
        result.status = compiler->vtable->compile(compiler, source, arguments, count, NULL, &dxc_result, &outcome);
    if (FAILED(result.status))
        return result;
    outcome->vtable->get_status(outcome, &result.status);
    outcome->vtable->get_errors(outcome, &result.messages);
    outcome->vtable->get_result(outcome, &result.code);
    if (FAILED(result.status))
        return result;
    outcome->vtable->get_output(outcome, DXC_OUT_PDB, &dxc_blob, &result.pdb, NULL);
    const DxcBuffer code = {ID3D10Blob_GetBufferPointer(result.code), ID3D10Blob_GetBufferSize(result.code), 0};
    if (SUCCEEDED(compiler->vtable->disassemble(compiler, &code, &dxc_result, &outcome)))
        outcome->vtable->get_result(outcome, &result.listing);
    return result;
}

static void print_blob(FILE *stream, ID3DBlob *text) {
    if (text)
        fprintf(stream, "%.*s", (int)ID3D10Blob_GetBufferSize(text), (const char *)ID3D10Blob_GetBufferPointer(text));
}

static FILE *open_or_exit(const char *path, const char *mode) {
    FILE *file = fopen(path, mode);
    if (!file) {
        perror(path);
        exit(2);
    }
    return file;
}

static BOOL save(const char *path, ID3DBlob *blob) {
    FILE *file = open_or_exit(path, "wb");
    fwrite(ID3D10Blob_GetBufferPointer(blob), 1, ID3D10Blob_GetBufferSize(blob), file);
    return fclose(file) == 0;
}

static BOOL run_job(char *const *job, int fields) {
    static char text[1 << 20];
    FILE *file = open_or_exit(job[SOURCE], "rb");
    const DxcBuffer source = {text, fread(text, 1, sizeof text, file), CP_UTF8};
    fclose(file);

    Compiled result = (strcmp(job[COMPILER], "fxc") ? compile_dxil : compile_dxbc)(job, fields, &source);
    if (FAILED(result.status)) {
        fprintf(stderr, "%s failed on %s (0x%08lx)\n", job[COMPILER], job[ENTRY], (unsigned long)result.status);
        print_blob(stderr, result.messages);
        return FALSE;
    }
    if (getenv("DISASSEMBLE"))
        print_blob(stdout, result.listing);
    const int names_pdb = find_argument(job, fields - 1, "-Fd");
    if (names_pdb && result.pdb) {
        char path[2 * MAX_LINE];
        const int folder = (int)(file_name(job[OUTPUT]) - job[OUTPUT]);
        snprintf(path, sizeof path, "%.*s%s", folder, job[OUTPUT], job[names_pdb + 1]);
        if (!save(path, result.pdb))
            return FALSE;
    }
    return save(job[OUTPUT], result.code);
}

int main(void) {
    char line[MAX_LINE];
    int failures = 0;
    while (fgets(line, sizeof line, stdin)) {
        char *job[MAX_FIELDS];
        int fields = 0;
        for (char *field = strtok(line, "\t\n"); field && fields < MAX_FIELDS; field = strtok(NULL, "\t\n"))
            job[fields++] = field;
        failures += fields < ARGUMENTS || !run_job(job, fields);
    }
    return failures != 0;
}
