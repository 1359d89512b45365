//! The values of a root signature's parameters, as a list has set them.

use std::sync::Arc;

use smallvec::SmallVec;

use super::descriptor_heap::{DescriptorHeapData, DescriptorSlot};
use super::parts::BufferRange;
use super::root_signature::RootSignatureData;
use crate::limits;

#[derive(Clone, Default)]
pub(crate) enum RootArgument {
    #[default]
    Unset,
    /// They are in [`RootArguments::words`].
    Constants,
    /// From the address to the end of its buffer; `None` for a null address.
    View(Option<BufferRange>),
    Table(DescriptorSlot),
}

#[derive(Clone, Default)]
struct ParameterValue {
    argument: RootArgument,
    is_stale: bool,
}

#[derive(Clone, Default)]
pub(crate) struct RootArguments {
    pub signature: Option<Arc<RootSignatureData>>,
    /// By parameter.
    values: SmallVec<[ParameterValue; 4]>,
    /// The root constants of all parameters; empty until one is set.
    pub words: Arc<[u32]>,
    /// The CBV/SRV/UAV heap and the sampler heap that are set.
    pub heaps: [Option<Arc<DescriptorHeapData>>; 2],
    /// The IDs of those that were set when the signature was.
    pub heaps_at_signature: [Option<u64>; 2],
}

impl RootArguments {
    /// Another signature makes every argument stale; the same one again changes nothing.
    pub fn set_signature(&mut self, signature: Option<&Arc<RootSignatureData>>) {
        self.heaps_at_signature = self.heaps.each_ref().map(|heap| heap.as_ref().map(|heap| heap.object.id()));
        if !signature.zip(self.signature.as_ref()).is_some_and(|(new, old)| new.is_same(old)) {
            let parameters = signature.map_or(0, |signature| signature.desc.parameters.len());
            self.values.resize_with(parameters, ParameterValue::default);
            self.values.iter_mut().for_each(|value| value.is_stale = true);
            self.signature = signature.cloned();
        }
    }

    /// The same under a signature that shares its first `kept` parameters with this one. The others are not set.
    pub fn extended(&self, signature: &Arc<RootSignatureData>, kept: usize) -> RootArguments {
        let mut values: SmallVec<_> = self.values.iter().take(kept).cloned().collect();
        values.resize_with(signature.desc.parameters.len(), ParameterValue::default);
        let words = self.words.iter().copied().chain(std::iter::repeat(0)).take(signature.desc.words()).collect();
        RootArguments { signature: Some(signature.clone()), values, words, ..self.clone() }
    }

    /// A table goes stale when its heap is replaced, and setting that heap again does not bring it back.
    pub fn set_heaps(&mut self, heaps: [Option<Arc<DescriptorHeapData>>; 2]) {
        for value in &mut self.values {
            if let RootArgument::Table(start) = &value.argument {
                value.is_stale |= !heaps.iter().flatten().any(|heap| Arc::ptr_eq(heap, &start.heap));
            }
        }
        self.heaps = heaps;
    }

    /// What a shader finds. Drivers leave a stale argument in place, and so do we.
    pub fn get(&self, parameter: u32) -> &RootArgument {
        self.values.get(parameter as usize).map_or(&RootArgument::Unset, |value| &value.argument)
    }

    /// What a program may rely on.
    pub fn since_signature(&self, parameter: u32) -> &RootArgument {
        let value = self.values.get(parameter as usize).filter(|value| !value.is_stale);
        value.map_or(&RootArgument::Unset, |value| &value.argument)
    }

    /// Does nothing if there is no such parameter.
    pub fn set(&mut self, parameter: u32, argument: RootArgument) {
        if let Some(value) = self.values.get_mut(parameter as usize) {
            *value = ParameterValue { argument, is_stale: false };
        }
    }

    /// Leaves out what the parameter has no room for.
    pub fn set_constants(&mut self, parameter: u32, first: u32, values: &[u32]) {
        let Some(range) = self.signature.as_ref().and_then(|signature| signature.constants(parameter)) else { return };
        if self.words.is_empty() {
            self.words = Arc::new([0; limits::ROOT_WORDS]);
        }
        let words = Arc::make_mut(&mut self.words)[range].iter_mut().skip(first as usize);
        words.zip(values).for_each(|(word, value)| *word = *value);
        self.set(parameter, RootArgument::Constants);
    }
}
