//! A shader as text, for `tilepass shader`.

use std::fmt;

use crate::error::Result;
use crate::front::Purpose;
use crate::ir::Function;
use crate::shader::read;
use crate::{BindingRange, RangeKind, ResourceKind, Shader};

/// Displays what a shader declares, and its IR before and after optimising. It holds no text from the shader.
#[derive(Debug)]
pub struct Listing {
    translated: Function,
    shader: Shader,
}

impl Listing {
    /// Compiles a DXBC or DXIL container. It fails as [`Shader::parse`] does.
    pub fn new(bytes: &[u8]) -> Result<Self> {
        let translation = read(bytes, Purpose::Running, Default::default())?;
        Ok(Self { translated: translation.function.clone(), shader: Shader::compile(translation, &mut |_, _| {})? })
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reflection = self.shader.reflection();
        let (major, minor) = reflection.model;
        writeln!(f, "; {:?} shader, model {major}.{minor}", reflection.stage)?;
        if reflection.stage.has_groups() {
            writeln!(f, "; threads in a group: {:?}", reflection.thread_group)?;
        }
        for (index, range) in reflection.ranges.iter().enumerate() {
            writeln!(f, "; range{index}: {}", describe_range(range))?;
        }
        if !reflection.output_slots.is_empty() {
            let slots: Vec<_> = reflection.output_slots.iter().map(ToString::to_string).collect();
            writeln!(f, "; outputs: {}", slots.join(", "))?;
        }
        for (when, function) in [("before", &self.translated), ("after", self.shader.function())] {
            write!(f, "\n; {when} optimising: {} instructions\n{function}", function.placed_values().count())?;
        }
        Ok(())
    }
}

fn describe_range(range: &BindingRange) -> String {
    let letter = match range.kind {
        RangeKind::Cbv => 'b',
        RangeKind::Srv => 't',
        RangeKind::Uav => 'u',
        RangeKind::Sampler => 's',
        RangeKind::ResourceHeap => return "ResourceDescriptorHeap".to_owned(),
        RangeKind::SamplerHeap => return "SamplerDescriptorHeap".to_owned(),
    };
    let count = match range.count {
        Some(1) => String::new(),
        Some(count) => format!("[{count}]"),
        None => "[]".to_owned(),
    };
    let registers = format!("{letter}{}{count}, space{}", range.first_register, range.space);
    match range.dimension {
        ResourceKind::None => registers,
        dimension => format!("{registers}, {dimension:?}"),
    }
}
