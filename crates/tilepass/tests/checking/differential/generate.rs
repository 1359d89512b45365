//! Makes random frames. A careful one reads only planes that it knows to be wholly defined.

use ComparisonFunc::{Always, Equal, Greater, Less, Never};
use fastrand::Rng;

use super::frame::{Begin, Command, End, Frame, Plane, Shape};
use crate::kit::*;

const PLAIN: [Plane; 3] = [Plane::First, Plane::Second, Plane::Third];

struct Generator {
    random: Rng,
    is_careful: bool,
    is_defined: [bool; 6],
    /// The planes of the last pass, which the next one often shares.
    last_planes: Vec<Plane>,
}

pub fn frame(seed: u64, is_careful: bool) -> Frame {
    let mut generator =
        Generator { random: Rng::with_seed(seed), is_careful, is_defined: [true; 6], last_planes: Vec::new() };
    let mut commands: Vec<Command> = (0..generator.random.usize(3..10)).map(|_| generator.command()).collect();
    let shown = generator.readable(&PLAIN).unwrap_or_else(|| {
        commands.push(Command::Clear(Plane::First, RED, None));
        Plane::First
    });
    Frame { commands, shown }
}

/// The frames of a program that now and then leaves a command out, begins a pass otherwise or shows another target.
/// It never discards, so all that it reads is defined.
pub fn varying_frames(seed: u64) -> Vec<Frame> {
    let mut random = Rng::with_seed(seed);
    let mut usual = frame(seed, true);
    // Chance alone seldom puts a clear just before the pass that loads it.
    for index in (0..usual.commands.len()).rev() {
        if let Command::Pass { accesses, .. } = &usual.commands[index]
            && let (plane, Begin::Preserve, _) = accesses[0]
            && PLAIN.contains(&plane)
            && random.u32(..3) == 0
        {
            usual.commands.insert(index, Command::Clear(plane, RED, None));
        }
    }
    let vary = |_| {
        let mut frame = usual.clone();
        for command in &mut frame.commands {
            match command {
                _ if random.u32(..8) == 0 => *command = Command::Nothing,
                Command::Discard(..) => *command = Command::Nothing,
                Command::Pass { accesses, .. } => {
                    for (_, begin, end) in accesses {
                        *begin = match (*begin, random.u32(..4) == 0) {
                            (Begin::Discard, _) | (Begin::Preserve, true) => Begin::Clear(GLASS),
                            (_, true) => Begin::Preserve,
                            (usual, false) => usual,
                        };
                        *end = if let End::Resolve { to, .. } = *end {
                            End::Resolve { to, keeps: true }
                        } else {
                            End::Preserve
                        };
                    }
                }
                _ => {}
            }
        }
        if random.u32(..4) == 0 {
            frame.shown = PLAIN[random.usize(..3)];
        }
        frame
    };
    (0..3).map(vary).collect()
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn rect(&mut self) -> Rect {
        let random =
            Rect::at(self.random.u32(..70), self.random.u32(..40), self.random.u32(1..30), self.random.u32(1..20));
        self.pick(&[WHOLE, WHOLE, LEFT, PATCH, random])
    }

    fn color(&mut self) -> [f32; 4] {
        [0; 4].map(|_| self.pick(&[0.0, 0.25, 0.75, 1.0]))
    }

    fn may_read(&self, plane: Plane) -> bool {
        !self.is_careful || self.is_defined[plane as usize]
    }

    fn readable(&mut self, planes: &[Plane]) -> Option<Plane> {
        let planes: Vec<Plane> = planes.iter().copied().filter(|&plane| self.may_read(plane)).collect();
        self.random.choice(planes)
    }

    fn command(&mut self) -> Command {
        let index = self.random.usize(..3);
        let rect = self.rect();
        let to = PLAIN[index];
        let part = Some(rect).filter(|&rect| rect != WHOLE);
        let choice = if self.last_planes == [Plane::Msaa] && self.random.bool() { 4 } else { self.random.u32(..11) };
        let (command, source_is_defined) = match choice {
            0 | 1 => (Command::Clear(to, self.color(), part), true),
            2 => (Command::Discard(to, part), false),
            3 => (Command::Copy { to, from: PLAIN[(index + 1) % 3], rect }, self.is_defined[(index + 1) % 3]),
            4 => {
                self.is_defined[index] = self.is_defined[Plane::Msaa as usize];
                self.last_planes.clear();
                return Command::Resolve { to };
            }
            _ => return self.pass(),
        };
        self.is_defined[index] = source_is_defined && (part.is_none() || self.is_defined[index]);
        command
    }

    fn pass(&mut self) -> Command {
        if self.last_planes.is_empty() || self.random.u32(..3) > 0 {
            let target = self.pick(&Plane::ALL[..4]);
            let has_depth = target != Plane::Msaa && self.random.bool();
            self.last_planes = if has_depth { vec![target, Plane::Depth, Plane::Stencil] } else { vec![target] };
        }
        let planes = self.last_planes.clone();
        let mut accesses = Vec::new();
        for &plane in &planes {
            let color = self.color();
            let begin = self.pick(&[Begin::Discard, Begin::Preserve, Begin::Preserve, Begin::Clear(color)]);
            self.is_defined[plane as usize] =
                begin != Begin::Discard && (begin != Begin::Preserve || self.is_defined[plane as usize]);
            accesses.push((plane, begin, End::Preserve));
        }
        let shapes: Vec<Shape> = (0..self.random.usize(..4)).map(|_| self.shape(&planes)).collect();
        for (plane, _, end) in &mut accesses {
            let to = self.pick(&PLAIN);
            let keeps = self.random.bool();
            *end = self.pick(&[End::Discard, End::Preserve, End::Preserve, End::Preserve]);
            let is_sampled = shapes.iter().any(|shape| shape.shader.is_some_and(|(_, image)| image == to));
            if *plane == Plane::Msaa && !is_sampled && self.random.bool() {
                *end = End::Resolve { to, keeps };
                self.is_defined[to as usize] = self.is_defined[*plane as usize];
            }
            self.is_defined[*plane as usize] &= matches!(end, End::Preserve | End::Resolve { keeps: true, .. });
        }
        Command::Pass { accesses, shapes }
    }

    fn shape(&mut self, planes: &[Plane]) -> Shape {
        let target = planes[0];
        let rect = self.rect();
        let color = self.color();
        let others: Vec<Plane> = Plane::ALL[..4].iter().copied().filter(|&plane| plane != target).collect();
        let shaders =
            ["ps_load", "ps_red", "ps_filter", "ps_weighted", "ps_select", "ps_branch", "ps_discard", "ps_alpha_test"];
        let name = self.pick(&shaders);
        let image = self.readable(&others).filter(|_| self.random.bool());
        let shader = image.map(|image| (if image == Plane::Msaa { "ps_second_sample" } else { name }, image));

        let blends = [OVER, TargetBlend::add(Blend::One, Blend::One), TargetBlend::add(Blend::DestAlpha, Blend::Zero)];
        let blend = if self.may_read(target) && self.random.bool() { self.pick(&blends) } else { TargetBlend::OPAQUE };
        let blend = TargetBlend { write_mask: self.pick(&[0xf, 0xf, 0xf, 0b0111, 0b0001]), ..blend };

        let mut tests = DepthStencilState::default();
        if planes.len() > 1 {
            let funcs = |may_read: bool| &[Always, Always, Never, Less, Greater, Equal][..if may_read { 6 } else { 3 }];
            let ops = [StencilOp::Keep, StencilOp::Replace, StencilOp::Zero, StencilOp::Incr, StencilOp::Invert];
            let reads_depth = self.may_read(Plane::Depth);
            let reads_stencil = self.may_read(Plane::Stencil);
            let face =
                StencilFace::new(self.pick(funcs(reads_stencil)), self.pick(&ops[..if reads_stencil { 5 } else { 3 }]));
            tests = DepthStencilState {
                stencil: self.random.bool().then_some([face; 2]),
                ..DepthStencilState::depth(self.pick(funcs(reads_depth)))
            };
        }
        let sample_mask = if target == Plane::Msaa { self.pick(&[!0, !0, 0b0110]) } else { !0 };

        let discards = shader.is_some_and(|(name, _)| matches!(name, "ps_discard" | "ps_alpha_test"));
        let always_passes = tests.depth_func.is_none_or(|func| func == Always)
            && tests.stencil.is_none_or(|[face, _]| face.func == Always);
        if rect == WHOLE && sample_mask == !0 && always_passes && !discards {
            self.is_defined[target as usize] |= blend == TargetBlend::OPAQUE;
            self.is_defined[Plane::Depth as usize] |= tests.depth_write;
        }
        Shape { rect, color, number: self.pick(&[0.0, 0.5, 41.0]), shader, blend, tests, sample_mask }
    }
}
