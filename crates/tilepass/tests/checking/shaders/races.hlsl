// Each group of four threads works on the four words from `first`, or on those after the group before.
cbuffer Draw : register(b0) {
    float4 edges;
    float4 color;
    float depth;
    float number;
    uint first;
    uint value;
};

RWByteAddressBuffer words : register(u1);
globallycoherent RWByteAddressBuffer coherent_words : register(u1);

uint address(uint id) { return 4 * (first + id); }

// No word ever holds this, so the load is kept and nothing is stored.
void load_only(uint id) {
    [branch] if (words.Load(address(id)) == 0xfeedf00d) words.Store(0, 0);
}

[numthreads(4, 1, 1)] void cs_store_words(uint id : SV_DispatchThreadID) { words.Store(address(id), value); }
[numthreads(4, 1, 1)] void cs_load_words(uint id : SV_DispatchThreadID) { load_only(id); }
[numthreads(4, 1, 1)] void cs_count_words(uint id : SV_DispatchThreadID) { words.InterlockedAdd(address(id), 1); }

[numthreads(4, 1, 1)] void cs_peek_and_count(uint id : SV_DispatchThreadID) {
    [branch] if (words.Load(address(id)) < 100) words.InterlockedAdd(address(id), 1);
}

// Each thread adds 1 to the word `value` places on, and stores that as its own.
[numthreads(4, 1, 1)] void cs_shift_words(uint id : SV_DispatchThreadID) {
    words.Store(address(id), words.Load(address(id + value)) + 1);
}

[numthreads(4, 1, 1)] void cs_shift_coherent_words(uint id : SV_DispatchThreadID) {
    coherent_words.Store(address(id), coherent_words.Load(address(id + value)) + 1);
}

// These are drawn on the first four pixels of a row.
float4 ps_store_words(float4 at : SV_Position) : SV_Target {
    words.Store(address(uint(at.x)), value);
    return color;
}

float4 ps_load_words(float4 at : SV_Position) : SV_Target {
    load_only(uint(at.x));
    return color;
}
