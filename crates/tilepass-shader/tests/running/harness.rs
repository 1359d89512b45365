use std::path::PathBuf;
use std::sync::Arc;

use tilepass_lanes::{FloatMode, LaneMask, Level};
use tilepass_shader::*;
use tilepass_texture::{BufferLayout, BufferView, Descriptor, Region, ResourceId, SuspectRead, ViewKind};

pub type Words = [u32; 4];
/// What one thread wrote.
pub type Slots = [Words; 8];

pub fn shader_folder() -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "shaders"].iter().collect()
}

/// Calls `test` for each compiled form of a shader, at each SIMD level and as native code.
pub fn each_form(name: &str, mut test: impl FnMut(&Arc<Shader>, &mut Executor)) {
    let files = ["dxbc", "dxil"].map(|form| shader_folder().join(format!("{name}.{form}")));
    assert!(files.iter().any(|file| file.exists()), "{name} is not compiled");
    for file in files.iter().filter(|file| file.exists()) {
        let shader = Arc::new(Shader::parse_verified(&std::fs::read(file).unwrap()).unwrap());
        for level in Level::available() {
            println!("{} at {}", file.display(), level.name());
            test(&shader, &mut Executor::new(level));
        }
        println!("{} as native code", file.display());
        shader.compile_to_native();
        test(&shader, &mut Executor::new(Level::best()));
    }
}

/// Seeded words, a quarter of them edge cases.
pub fn random_inputs(count: usize) -> Vec<Words> {
    const EDGES: [u32; 8] = [0, 1, 2, 31, 32, 0x7fff_ffff, 0x8000_0000, u32::MAX];
    let mut random = fastrand::Rng::with_seed(count as u64);
    let mut word = || match random.u8(..4) {
        0 => EDGES[random.usize(..EDGES.len())],
        1 => random.u32(..) >> random.u32(..32),
        _ => random.u32(..),
    };
    (0..count).map(|_| std::array::from_fn(|_| word())).collect()
}

pub fn buffer(words: &[u32]) -> Region {
    let region = Region::allocate(4 * words.len() as u64).unwrap();
    region.span().write(0, words);
    region
}

pub fn contents(region: &Region) -> Vec<u32> {
    let mut words = vec![0; region.len() as usize / 4];
    region.span().read(0, &mut words);
    words
}

pub fn view(kind: ViewKind, layout: BufferLayout, id: u64, region: &Region) -> BufferView {
    BufferView::new(kind, layout, ResourceId(id), region, 0..region.len())
}

pub fn one(view: BufferView) -> Binding {
    Binding::One(Arc::new(Descriptor::Buffer(view)))
}

pub fn root_constants(words: &[u32]) -> Binding {
    Binding::Constants { words: words.into(), range: 0..words.len() }
}

/// A binding, with the kind and the first register of its range.
pub type Bound = (RangeKind, u32, Binding);

pub fn bind(shader: &Arc<Shader>, given: &[Bound], checking: Checking) -> BoundShader {
    let binding_of = |range: &BindingRange| {
        let found = given.iter().find(|(kind, register, _)| (*kind, *register) == (range.kind, range.first_register));
        found.map_or(Binding::Unbound, |(_, _, binding)| binding.clone())
    };
    BoundShader::new(shader.clone(), shader.reflection().ranges.iter().map(binding_of).collect::<Bindings>(), checking)
}

/// A dispatch of one of the compute shaders, with a thread for each input.
#[derive(Default)]
pub struct Job<'a> {
    pub inputs: &'a [Words],
    pub bindings: Vec<Bound>,
    pub counts: Option<[u32; 3]>,
    pub checking: Checking,
    pub environment: Environment<'a>,
}

pub struct Outcome {
    pub outputs: Vec<Slots>,
    pub reads: Vec<(SuspectRead, LaneMask)>,
    pub output_buffer: Region,
}

impl Job<'_> {
    pub fn run(&self, shader: &Arc<Shader>, executor: &mut Executor) -> Result<Outcome, Hung> {
        let input = buffer(self.inputs.as_flattened());
        let output = buffer(&vec![0; 32 * self.inputs.len()]);
        let layout = BufferLayout::Structured { stride: 16 };
        let mut bindings = self.bindings.clone();
        bindings.push((RangeKind::Srv, 0, one(view(ViewKind::ShaderResource, layout, 100, &input))));
        bindings.push((RangeKind::Uav, 0, one(view(ViewKind::UnorderedAccess, layout, 101, &output))));
        let bound = bind(shader, &bindings, self.checking);

        let threads: u32 = shader.reflection().thread_group.iter().product();
        let counts = self.counts.unwrap_or([self.inputs.len() as u32 / threads, 1, 1]);
        let groups = Threads::Groups(0..counts.iter().product::<u32>().into());
        let mut reads = Vec::new();
        let _mode = FloatMode::flush_denormals();
        executor.dispatch(&bound, counts, groups, &self.environment, &mut |suspect, lanes| {
            reads.push((suspect.clone(), *lanes))
        })?;
        let outputs = contents(&output).as_chunks::<4>().0.as_chunks::<8>().0.to_vec();
        Ok(Outcome { outputs, reads, output_buffer: output })
    }

    /// Asserts that each thread's first slots are what `expected` makes of its number and its input.
    pub fn expect<const N: usize>(&self, name: &str, expected: impl Fn(usize, Words) -> [Words; N]) {
        each_form(name, |shader, executor| {
            for (thread, slots) in self.run(shader, executor).unwrap().outputs.iter().enumerate() {
                let input = self.inputs[thread];
                assert_eq!(slots[..N], expected(thread, input), "thread {thread}, with {input:x?}");
            }
        });
    }
}

pub fn job(inputs: &[Words]) -> Job<'_> {
    Job { inputs, ..Job::default() }
}

/// Four buffers, of which the one at `index` holds `[10 * index, 10 * index + 1]`.
pub struct FourTables;

impl DescriptorArray for FourTables {
    fn get(&self, index: u32) -> Option<Arc<Descriptor>> {
        let layout = BufferLayout::Structured { stride: 4 };
        let words = buffer(&[10 * index, 10 * index + 1]);
        (index < 4).then(|| Arc::new(Descriptor::Buffer(view(ViewKind::ShaderResource, layout, 0, &words))))
    }

    fn may_be_undefined(&self) -> bool {
        false
    }
}
