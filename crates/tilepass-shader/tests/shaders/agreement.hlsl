// Instructions that the two front ends spell very differently. Each is the other's oracle, so the arithmetic
// here is exact, and neither compiler can change a result by reordering it.
SamplerState filtering : register(s0);
SamplerComparisonState comparing : register(s1);
Texture1DArray<float4> rows : register(t0);
Texture2DArray<float4> layers : register(t1);
Texture3D<float4> volume : register(t2);
TextureCubeArray<float4> cubes : register(t3);
Texture2DMS<float4> samples : register(t4);
Texture2D<float> depths : register(t5);
ByteAddressBuffer bytes : register(t6);
RWTexture3D<float4> written : register(u7);

struct Pixel { float4 a : A; float4 b : B; nointerpolation uint4 n : N; float2 list[3] : LIST; };
struct Targets { float4 t[6] : SV_Target; };

Targets ps_sampling(Pixel p) {
    Targets o = {{
        rows.SampleBias(filtering, p.a.xy, p.b.x, -2),
        layers.SampleGrad(filtering, p.a.xyz, p.b.xy, p.b.zw, int2(1, -1)),
        volume.SampleLevel(filtering, p.a.xyz, p.b.y, int3(1, 2, -1)),
        cubes.Sample(filtering, p.a - 0.5),
        layers.SampleGrad(filtering, p.a.xyz, 0, 0, 0, p.b.x),
        float4(depths.SampleCmp(comparing, p.a.xy, p.b.x), depths.SampleCmpLevelZero(comparing, p.a.zw, p.b.y, 1),
               layers.CalculateLevelOfDetail(filtering, p.a.xy), volume.CalculateLevelOfDetailUnclamped(filtering, p.a.xyz)),
    }};
    return o;
}

Targets ps_fetching(Pixel p) {
    uint4 n = p.n % 4, sizes, more;
    cubes.GetDimensions(n.x, sizes.x, sizes.y, sizes.z, sizes.w);
    samples.GetDimensions(more.x, more.y, more.z);
    rows.GetDimensions(more.y, more.w);
    written[n.xyz] = p.a;
    Targets o = {{
        layers.GatherBlue(filtering, p.a.xyz, int2(n.xy) - 2),
        depths.GatherCmp(comparing, p.a.xy, p.b.x),
        samples.Load(n.xy, n.z, int2(1, 0)) + volume.Load(uint4(n.xyz, 1)) + rows.mips[n.x][n.yz],
        float4(samples.GetSamplePosition(n.x), bytes.Load2(n.y * 4) % 256),
        sizes + 100 * more,
        written[n.xyz],
    }};
    return o;
}

static const float3 corners[2][2] = {{{1, 2, 3}, {4, 5, 6}}, {{7, 8, 9}, {10, 11, 12}}};
static uint history[4] = {3, 1, 4, 1};
struct Record { float2 weights[2]; uint count; };

Targets ps_aggregates(Pixel p, bool front : SV_IsFrontFace, uint coverage : SV_Coverage, out uint mask : SV_Coverage) {
    uint4 n = p.n % 2;
    Record records[2] = {{p.a, 1}, {p.b, 2}};
    records[n.x].weights[n.y] += 1;
    history[p.n.x % 4] += 10;
    float2x2 square = float2x2(p.b);
    min16float coarse = min16float(p.a.x) * 2;
    min16int negative = -min16int(p.n.y % 100);
    mask = coverage & 5;
    Targets o = {{
        float4(corners[n.x][n.y], history[p.n.y % 4]),
        float4(records[n.z].weights[n.w], records[n.z].count, front),
        float4(square[n.x], p.list[p.n.z % 3]),
        float4(coarse, negative, sign(p.a.y - 0.5), msad4(p.n.x, p.n.yz, 3).y),
        float4(EvaluateAttributeCentroid(p.a.x), EvaluateAttributeAtSample(p.a.y, n.x), EvaluateAttributeSnapped(p.b.zw, int2(-3, 7))),
        float4(isnan(p.a.x / p.a.y), all(n), any(n.xy), GetRenderTargetSampleCount()),
    }};
    return o;
}

struct Value { float4 value : VALUE; };
struct Other { uint id : ID; float clip : SV_ClipDistance; };

[maxvertexcount(4)] [instance(2)]
void gs_streams(lineadj Value given[4], uint instance : SV_GSInstanceID, inout PointStream<Value> first,
                inout PointStream<Other> second) {
    first.Append(given[instance % 4]);
    Other other = {instance, given[3].value.y};
    second.Append(other);
}

struct Lines { float factors[2] : SV_TessFactor; float4 extra[2] : EXTRA; };

Lines lines_of(InputPatch<Value, 2> given, uint id : SV_PrimitiveID) {
    Lines lines = {{given[0].value.x, given[1].value.y}, {given[id % 2].value, given[0].value.wzyx}};
    return lines;
}

[domain("isoline")] [partitioning("pow2")] [outputtopology("line")] [outputcontrolpoints(2)] [patchconstantfunc("lines_of")]
Value hs_unchanged(InputPatch<Value, 2> given, uint id : SV_OutputControlPointID) { return given[id]; }
