//! A shader joined to its resources.

use std::sync::Arc;

use tilepass_texture::Descriptor;

use crate::Shader;

/// What one [`BindingRange`](crate::BindingRange) refers to.
#[derive(Clone, Default)]
pub enum Binding {
    /// Reads give zero and writes are dropped.
    #[default]
    Unbound,
    /// Root constants: the constant buffer is `words[range]`.
    Constants { words: Arc<[u32]>, range: std::ops::Range<usize> },
    /// The range's first register.
    One(Arc<Descriptor>),
    /// Descriptors that are looked up as the shader asks for them.
    Array(Arc<dyn DescriptorArray>),
}

/// A descriptor table or a whole heap.
pub trait DescriptorArray: Send + Sync {
    /// The descriptor `index` places after the range's first register; `None` acts as a null descriptor.
    fn get(&self, index: u32) -> Option<Arc<Descriptor>>;

    /// Whether some descriptor that [`DescriptorArray::get`] could return views undefined contents.
    /// Asked only when checking; a needless `true` costs time and nothing else.
    fn may_be_undefined(&self) -> bool;
}

/// How much of a draw's data may be undefined, and so what the executor tracks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Checking {
    #[default]
    Off,
    /// Track marks if a bound resource holds undefined contents.
    Resources,
    /// Always track marks: the caller fills [`Executor::input_marks`](crate::Executor::input_marks).
    ResourcesAndInputs,
}

/// A shader with the resources of one draw or dispatch, and the values that are the same for all of its lanes.
pub struct BoundShader {
    shader: Arc<Shader>,
    #[allow(dead_code)]
    bindings: Vec<Binding>,
}

impl BoundShader {
    /// Takes one binding for each of the shader's ranges. Constant buffers are read now, so earlier work that
    /// writes them must have finished.
    pub fn new(shader: Arc<Shader>, bindings: Vec<Binding>, _checking: Checking) -> Self {
        Self { shader, bindings }
    }

    pub fn shader(&self) -> &Arc<Shader> {
        &self.shader
    }

    /// Whether runs carry marks, so that [`Executor::marks`](crate::Executor::marks) may have something to say.
    pub fn tracks_marks(&self) -> bool {
        false
    }
}
