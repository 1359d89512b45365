//! Which texel a point sample takes.

use crate::kit::*;

/// What `PointSamplingAddressesNeverRoundUp` reports.
#[test]
fn a_point_sample_just_short_of_a_texel_stays_in_the_one_before() {
    /// Of a texel. Rounding to the nearest 256th, which D3D11 allows, would cross the edge.
    const STEP: f32 = 1.0 / 1024.0;
    let mut gpu = Gpu::with_filter(&DeviceDesc::default().with_check(Check::Rules), Filter::MIN_MAG_MIP_POINT);
    let image = gpu.render(1, &[Draw::rect(PATCH, BLUE)]);
    gpu.transition(&image, ResourceStates::PIXEL_SHADER_RESOURCE);
    let [left, top, right, bottom] = [PATCH.left, PATCH.top, PATCH.right, PATCH.bottom].map(|edge| edge as f32);
    let cases = [
        ([left - STEP, 40.5], ZERO),
        ([left + STEP, 40.5], BLUE),
        ([right - STEP, 40.5], BLUE),
        ([right + STEP, 40.5], ZERO),
        ([80.5, top - STEP], ZERO),
        ([80.5, top + STEP], BLUE),
        ([80.5, bottom - STEP], BLUE),
        ([80.5, bottom + STEP], ZERO),
    ];
    for bytecode in ["dxbc", "dxil"] {
        gpu.bytecode = bytecode;
        for ([x, y], expected) in cases {
            // The shader samples at three times the value, and scales each channel by the value's root.
            let value = [x / WIDTH as f32 / 3.0, y / HEIGHT as f32 / 3.0, 1.0, 1.0];
            let vertices = rectangle(WHOLE, 0.5).into_iter().map(|[position, _]| [position, value]).collect();
            let draw = Draw { shaders: &["ps_textured"], image: Some(&image), ..Draw::of(vertices, ZERO) };
            gpu.picture(&[draw]).assert_near(&format!("{bytecode} at ({x}, {y})"), 1e-4, |_, _| Some(expected));
        }
    }
}
