//! The checker has a short cut for blends whose factors use only the source's alpha. An equation for channels that are
//! not written changes no pixel, but one that uses the destination sends a draw the long way.

use fastrand::Rng;

use crate::kit::*;

const FACTORS: [Blend; 4] = [Blend::Zero, Blend::One, Blend::SrcAlpha, Blend::InvSrcAlpha];
const LONG_WAY: BlendComponent = BlendComponent::add(Blend::DestAlpha, Blend::One);

struct Case {
    desc: ResourceDesc,
    /// Of the texture that the shader reads; it is undefined in the channels that are missing.
    defined_channels: u8,
    texel: [f32; 4],
    equation: BlendComponent,
    write_mask: u8,
}

impl Case {
    fn random(random: &mut Rng) -> Case {
        let [source, destination] = [0; 2].map(|_| FACTORS[random.usize(..4)]);
        let op = [BlendOp::Add, BlendOp::Add, BlendOp::Subtract, BlendOp::Max][random.usize(..4)];
        Case {
            desc: [COLOR, COLOR, FLOAT][random.usize(..3)],
            defined_channels: random.u8(..16) | random.u8(..16),
            texel: [0; 4].map(|_| [0.0, 0.5, 1.0][random.usize(..3)]),
            equation: BlendComponent { source, destination, op },
            write_mask: if random.bool() { 0b1000 } else { random.u8(1..8) },
        }
    }

    fn faults(&self, unused: BlendComponent) -> Vec<String> {
        let mut gpu = Gpu::new(Undefined::Poison, "dxbc");
        let image = gpu.make("image", COLOR);
        let target = gpu.half_drawn(self.desc);
        gpu.pass(&[(&image, FRESH, STORE)], &[Draw { color: self.texel, ..masked(WHOLE, self.defined_channels) }]);
        let equations = if self.write_mask == 0b1000 { [unused, self.equation] } else { [self.equation, unused] };
        let blend = TargetBlend { blend: Some(equations), logic_op: None, write_mask: self.write_mask };
        gpu.pass(&[(&target, LOAD, STORE)], &[Draw { blend, ..reading(PATCH, "ps_load", &image) }]);
        gpu.show(reading(WHOLE, "ps_red", &target));
        faults(&gpu.finish())
    }
}

#[test]
fn an_equation_for_channels_that_are_not_written_changes_no_finding() {
    let mut random = Rng::with_seed(3);
    let mut outcomes = std::collections::BTreeSet::new();
    for round in 0..150 {
        let case = Case::random(&mut random);
        let found = case.faults(BlendComponent::REPLACE);
        assert_eq!(found, case.faults(LONG_WAY), "round {round}");
        outcomes.insert(found);
    }
    assert!(outcomes.len() >= 4, "the cases are too alike: {outcomes:?}");
}
