//! A frame as plain data, so that it can be run again and changed.

use crate::kit::*;

/// Three colour targets, one with four samples, and the planes of a depth-stencil texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plane {
    First,
    Second,
    Third,
    Msaa,
    Depth,
    Stencil,
}

const TEXTURES: [(&str, ResourceDesc); 5] =
    [("first", COLOR), ("second", COLOR), ("third", COLOR), ("msaa", MSAA), ("z", DEPTH_STENCIL)];

impl Plane {
    pub const ALL: [Plane; 6] = [Plane::First, Plane::Second, Plane::Third, Plane::Msaa, Plane::Depth, Plane::Stencil];

    pub fn named(name: &str, subresource: u32) -> Plane {
        Plane::ALL[TEXTURES.iter().position(|texture| texture.0 == name).unwrap() + subresource as usize]
    }

    fn texture(self) -> usize {
        (self as usize).min(Plane::Depth as usize)
    }

    /// As messages write it.
    pub fn description(self) -> String {
        let part = match self {
            Plane::Depth => " (depth)",
            Plane::Stencil => " (stencil)",
            _ => "",
        };
        format!("\"{}\"{part}", TEXTURES[self.texture()].0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Begin {
    Discard,
    Preserve,
    Clear([f32; 4]),
    OnTile,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Discard,
    Preserve,
    Resolve { to: Plane, keeps: bool },
    OnTile,
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub rect: Rect,
    pub color: [f32; 4],
    pub number: f32,
    pub shader: Option<(&'static str, Plane)>,
    pub blend: TargetBlend,
    pub tests: DepthStencilState,
    pub sample_mask: u32,
}

/// A call with no rectangle takes the whole.
#[derive(Clone, Debug)]
pub enum Command {
    Pass { accesses: Vec<(Plane, Begin, End)>, shapes: Vec<Shape> },
    Clear(Plane, [f32; 4], Option<Rect>),
    Discard(Plane, Option<Rect>),
    Copy { to: Plane, from: Plane, rect: Rect },
    Resolve { to: Plane },
    Nothing,
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub commands: Vec<Command>,
    /// Read back at the end.
    pub shown: Plane,
}

impl Frame {
    /// Each command has a letter as its marker.
    pub fn command_named(marker: &str) -> usize {
        usize::from(marker.as_bytes()[0] - b'a')
    }

    pub fn run(&self, filling: Undefined) -> (Vec<u8>, Report) {
        let mut gpu = Gpu::new(filling, "dxbc");
        (self.draw(&mut gpu, ""), gpu.finish())
    }

    /// Runs it on other textures first, after which hidden fragments are skipped.
    pub fn run_after_rehearsal(&self, filling: Undefined) -> (Vec<u8>, Report) {
        let mut gpu = Gpu::new(filling, "dxbc");
        self.draw(&mut gpu, "rehearsal ");
        let pixels = self.draw(&mut gpu, "");
        let mut report = gpu.finish();
        report.findings.retain(|finding| !finding.resource.as_ref().unwrap().starts_with("rehearsal"));
        (pixels, report)
    }

    fn draw(&self, gpu: &mut Gpu, prefix: &str) -> Vec<u8> {
        let textures = TEXTURES.map(|(name, desc)| gpu.make(&format!("{prefix}{name}"), desc));
        self.draw_on(gpu, &textures)
    }

    /// Runs frames one after another on the same textures, and gives the picture of each.
    pub fn run_all(frames: &[Frame], mut gpu: Gpu) -> (Vec<Vec<u8>>, Report) {
        let textures = TEXTURES.map(|(name, desc)| gpu.make(name, desc));
        let pictures = frames.iter().map(|frame| frame.draw_on(&mut gpu, &textures)).collect();
        drop(textures);
        (pictures, gpu.finish())
    }

    fn draw_on(&self, gpu: &mut Gpu, textures: &[Thing]) -> Vec<u8> {
        for (command, marker) in self.commands.iter().zip('a'..) {
            gpu.list.begin_event(&marker.to_string());
            record(gpu, textures, command);
            gpu.list.end_event();
        }
        gpu.read_back(&textures[self.shown.texture()])
    }
}

fn record(gpu: &mut Gpu, textures: &[Thing], command: &Command) {
    let thing = |plane: Plane| &textures[plane.texture()];
    match *command {
        Command::Clear(plane, color, rect) => gpu.clear(thing(plane), color, rect.as_slice()),
        Command::Discard(plane, rect) => gpu.discard(thing(plane), rect.as_slice()),
        Command::Copy { to, from, rect } => gpu.copy_rect(thing(to), thing(from), rect),
        Command::Resolve { to } => gpu.resolve(thing(to), thing(Plane::Msaa)),
        Command::Nothing => {}
        Command::Pass { ref accesses, ref shapes } => {
            let (keep, take) = local(LocalUsage::Render, 0);
            let used = |&(plane, begin, end): &(Plane, Begin, End)| {
                let begin = match begin {
                    Begin::Discard => FRESH,
                    Begin::Preserve => LOAD,
                    Begin::Clear(color) => BeginningAccess::Clear(ClearValue { color, depth: color[0], stencil: 1 }),
                    Begin::OnTile => take,
                };
                let end = match end {
                    End::Discard => DROP,
                    End::Preserve => STORE,
                    End::Resolve { to, keeps } => gpu.resolving(thing(plane), thing(to), keeps),
                    End::OnTile => keep.clone(),
                };
                (thing(plane), begin, end)
            };
            let uses: Vec<Use> = accesses.iter().map(used).collect();
            let draw = |&Shape { rect, color, number, shader, blend, tests, sample_mask }: &Shape| {
                let base = shader.map_or(fill(rect), |(name, image)| reading(rect, name, thing(image)));
                Draw { color, depth: color[1], number, blend, tests, sample_mask, ..base }
            };
            gpu.pass(&uses, &shapes.iter().map(draw).collect::<Vec<_>>());
        }
    }
}
