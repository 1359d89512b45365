//! The operations that name a resource.

use super::DxOpCall;
use super::opcode::DxOp;
use crate::error::{Result, corrupt};
use crate::front::build::RangeHandle;
use crate::front::dxil::FunctionTranslator;
use crate::front::dxil::declarations::{CLASSES, DeclaredRange, dimension_of, is_signed};
use crate::front::dxil::values::{Data, ResourceHandle};
use crate::ir::{Op, Value};
use crate::{RangeKind, ResourceKind};

const UAV: u32 = 1 << 12;
const RASTERIZER_ORDERED: u32 = 1 << 13;
const GLOBALLY_COHERENT: u32 = 1 << 14;

impl FunctionTranslator<'_> {
    pub(super) fn handle_operation(&mut self, call: &DxOpCall) -> Result<Option<ResourceHandle>> {
        let ((range, is_signed), register) = match call.opcode {
            DxOp::CreateHandle => {
                let key = (self.choice(call, 0, &CLASSES)?, self.immediate(call, 1)?);
                let &declared =
                    self.declarations.ranges.get(&key).ok_or_else(|| corrupt!("{key:?} is not declared"))?;
                (declared, call.word(2))
            }
            DxOp::CreateHandleFromBinding => ((self.range_of_binding(call)?, false), call.word(1)),
            DxOp::CreateHandleFromHeap => {
                let kind = if self.immediate(call, 1)? != 0 { RangeKind::SamplerHeap } else { RangeKind::ResourceHeap };
                ((self.heap_range(kind)?, false), call.word(0))
            }
            DxOp::CreateHandleForLib => return self.resource(call, 0).map(Some),
            DxOp::AnnotateHandle => return self.annotate(call).map(Some),
            _ => return Ok(None),
        };
        let declared = &self.interface.reflection.ranges[range];
        let index = self.builder.alu_with(Op::Sub, register, declared.first_register);
        let is_non_uniform = call.word(if call.opcode == DxOp::CreateHandle { 3 } else { 2 }) != Value::ZERO;
        let is_uav = declared.kind == RangeKind::Uav;
        let handle = RangeHandle { range, index, dimension: declared.dimension, is_non_uniform, is_uav };
        Ok(Some(ResourceHandle { handle, is_signed }))
    }

    /// The first resource of a range that a library names by a global.
    pub(in crate::front::dxil) fn first_of_range(&self, (range, is_signed): DeclaredRange) -> ResourceHandle {
        let declared = &self.interface.reflection.ranges[range];
        let is_uav = declared.kind == RangeKind::Uav;
        let handle =
            RangeHandle { range, index: Value::ZERO, dimension: declared.dimension, is_non_uniform: true, is_uav };
        ResourceHandle { handle, is_signed }
    }

    pub(super) fn resource(&mut self, call: &DxOpCall, position: usize) -> Result<ResourceHandle> {
        match self.data(call.id(position)?)? {
            Data::Resource(resource) => Ok(resource),
            _ => Err(corrupt!("argument {position} of {:?} is not a handle", call.opcode)),
        }
    }

    pub(super) fn handle(&mut self, call: &DxOpCall, position: usize) -> Result<RangeHandle> {
        Ok(self.resource(call, position)?.handle)
    }

    /// The first argument, which is to be written through.
    pub(super) fn uav(&mut self, call: &DxOpCall) -> Result<ResourceHandle> {
        let resource = self.resource(call, 0)?;
        match self.interface.reflection.ranges[resource.handle.range].kind {
            RangeKind::Uav | RangeKind::ResourceHeap => Ok(resource),
            kind => Err(corrupt!("a {kind:?} cannot be written")),
        }
    }

    /// The fields of an argument that is a constant struct.
    fn constant_fields<const N: usize>(&mut self, call: &DxOpCall, position: usize) -> Result<[u32; N]> {
        let fields = match self.data(call.id(position)?)? {
            Data::Struct(fields) => fields.iter().map(|field| self.builder.as_constant(field.word())).collect(),
            _ => None,
        };
        let fields = fields.and_then(|fields: Vec<u32>| fields.try_into().ok());
        fields.ok_or_else(|| corrupt!("argument {position} of {:?} is not a constant struct", call.opcode))
    }

    fn range_of_binding(&mut self, call: &DxOpCall) -> Result<usize> {
        let [first, _last, space, class] = self.constant_fields(call, 0)?;
        let wanted = (CLASSES.get(class as usize).copied(), space, first);
        let mut ranges = self.interface.reflection.ranges.iter();
        let range = ranges.position(|range| (Some(range.kind), range.space, range.first_register) == wanted);
        range.ok_or_else(|| corrupt!("nothing is declared at register {first} of space {space}"))
    }

    fn heap_range(&mut self, kind: RangeKind) -> Result<usize> {
        let reflection = &mut self.interface.reflection;
        match reflection.ranges.iter().position(|range| range.kind == kind) {
            Some(range) => Ok(range),
            None => reflection.add_range(kind, 0, 0, None, ResourceKind::None),
        }
    }

    fn annotate(&mut self, call: &DxOpCall) -> Result<ResourceHandle> {
        let handle = self.handle(call, 0)?;
        let [kind, detail] = self.constant_fields(call, 1)?;
        self.interface.reflection.ranges[handle.range].is_ordered |= kind & RASTERIZER_ORDERED != 0;
        self.interface.reflection.ranges[handle.range].is_coherent |= kind & GLOBALLY_COHERENT != 0;
        let handle = RangeHandle { dimension: dimension_of(kind & 0xff, detail)?, is_uav: kind & UAV != 0, ..handle };
        Ok(ResourceHandle { handle, is_signed: is_signed(detail & 0xff) })
    }

    /// Four arguments from `first` on, widened for a typed store.
    pub(super) fn texel(&mut self, call: &DxOpCall, first: usize, resource: ResourceHandle) -> [Value; 4] {
        std::array::from_fn(|channel| self.extend(call.args[first + channel], resource.is_signed)[0])
    }
}
