//! The outputs of mesh and amplification shaders. Each scalar of a vertex or a primitive is an array that the group
//! shares, so a write past the declared count is dropped.

use rustc_hash::FxHashSet;

use super::opcode::DxOp::*;
use super::{CallResults, DxOpCall};
use crate::error::{Result, corrupt, within_limit};
use crate::front::build::{Builder, SignatureKind, Variable};
use crate::front::dxil::FunctionTranslator;
use crate::front::dxil::llvm::TypeId;
use crate::front::dxil::values::Pointer;
use crate::ir::{Array, BlockId, Kind, Op, Value};
use crate::{MeshDeclarations, OutputSlot, REGISTERS, Reflection, Stage, StagedArray, limits};

pub struct MeshState {
    /// Of vertices and of primitives.
    counts: [Variable; 2],
    /// The block, count and index of each write that is checked.
    checked: FxHashSet<(BlockId, usize, Value)>,
}

fn staged(builder: &mut Builder, words: u32) -> Result<StagedArray> {
    builder.array(Array::Staged { words }).map(StagedArray)
}

impl MeshState {
    pub fn declare(builder: &mut Builder, reflection: &mut Reflection) -> Result<Option<Self>> {
        let Some(mesh) = &mut reflection.mesh else { return Ok(None) };
        mesh.counts = staged(builder, 3)?;
        for corner in &mut mesh.indices {
            *corner = staged(builder, mesh.max_primitives)?;
        }
        let counts = [(); 2].map(|()| builder.variable());
        counts.into_iter().for_each(|count| builder.assign(count, Value::ZERO));
        Ok(Some(Self { counts, checked: FxHashSet::default() }))
    }
}

const VERTICES: usize = 0;
const PRIMITIVES: usize = 1;

impl FunctionTranslator<'_> {
    pub(super) fn mesh_operation(&mut self, call: &DxOpCall) -> Result<Option<CallResults>> {
        match (call.opcode, self.interface.reflection.stage) {
            (SetMeshOutputCounts, Stage::Mesh) => {
                let counts = call.words::<2>(0);
                self.store_counts(&counts)?;
                let variables = self.shader.mesh.iter().flat_map(|mesh| mesh.counts);
                variables.zip(counts).for_each(|(variable, count)| self.builder.assign(variable, count));
            }
            (EmitIndices, Stage::Mesh) => {
                self.check_write(PRIMITIVES, call.word(0));
                for (corner, array) in self.mesh()?.indices.clone().into_iter().enumerate() {
                    self.builder.emit(Kind::Store(array.0), &[call.word(0), call.word(1 + corner)]);
                }
            }
            (StoreVertexOutput, Stage::Mesh) => self.store_mesh_output(call, VERTICES)?,
            (StorePrimitiveOutput, Stage::Mesh) => self.store_mesh_output(call, PRIMITIVES)?,
            (DispatchMesh, Stage::Amplification) => {
                self.builder.barrier();
                self.store_counts(&call.words::<3>(0))?;
                self.store_payload(call)?;
            }
            _ => return Ok(None),
        }
        Ok(Some(CallResults::new()))
    }

    fn mesh(&mut self) -> Result<&mut MeshDeclarations> {
        self.interface
            .reflection
            .mesh
            .as_mut()
            .ok_or_else(|| corrupt!("only mesh and amplification shaders make meshes"))
    }

    pub(super) fn mesh_payload(&mut self, pointer_type: TypeId) -> Result<Pointer> {
        let array = self.builder.array(Array::Payload)?;
        self.cast_pointer(Pointer { array, offset: Value::ZERO, to: pointer_type }, pointer_type)
    }

    /// `index` for the group's first thread, and out of bounds for the others.
    fn only_for_first_thread(&mut self, index: u32) -> Value {
        let thread = self.interface.group_index(self.builder);
        let [nowhere, index] = [u32::MAX, index].map(|bits| self.builder.constant(bits));
        self.builder.select(thread, nowhere, index)
    }

    fn store_counts(&mut self, counts: &[Value]) -> Result<()> {
        let array = self.mesh()?.counts;
        for (position, &count) in (0..).zip(counts) {
            let index = self.only_for_first_thread(position);
            self.builder.emit(Kind::Store(array.0), &[index, count]);
        }
        Ok(())
    }

    /// The threads share the copying of a payload that the group shares. Any other is the first thread's.
    fn store_payload(&mut self, call: &DxOpCall) -> Result<()> {
        let pointer = self.pointer(call.id(3)?)?;
        let words = self.module.types.words(pointer.to);
        within_limit(words as usize, limits::PAYLOAD_WORDS as usize, "words of payload")?;
        let array = match self.mesh()?.payload {
            Some(array) => array,
            None => staged(self.builder, words)?,
        };
        self.mesh()?.payload = Some(array);
        let is_shared = self.builder.is_shared(pointer.array);
        let threads = if is_shared { self.interface.reflection.thread_group.iter().product() } else { 1 };
        let thread = self.interface.group_index(self.builder);
        for first in (0..words).step_by(threads as usize) {
            let (from, to) = if is_shared {
                let word = self.builder.alu_with(Op::Add, thread, first);
                (self.builder.alu_with(Op::MinU, word, words - 1), word)
            } else {
                (self.builder.constant(first), self.only_for_first_thread(first))
            };
            let value = self.load_word(pointer, from);
            self.builder.emit(Kind::Store(array.0), &[to, value]);
        }
        Ok(())
    }

    fn check_write(&mut self, list: usize, index: Value) {
        let Some(mesh) = &mut self.shader.mesh else { return };
        if mesh.checked.insert((self.builder.current_block(), list, index)) {
            let count = self.builder.read(mesh.counts[list]);
            let is_past = self.builder.alu(Op::LeU, &[count, index]);
            self.builder.emit(Kind::CheckMeshWrite, &[is_past, index, count]);
        }
    }

    fn output_array(&mut self, list: usize, slot: OutputSlot) -> Result<StagedArray> {
        let mesh = self.interface.reflection.mesh.as_mut().ok_or_else(|| corrupt!("there is no mesh"))?;
        let (outputs, words) = match list {
            VERTICES => (&mut mesh.vertex_outputs, mesh.max_vertices),
            _ => (&mut mesh.primitive_outputs, mesh.max_primitives),
        };
        match outputs.iter().find(|(known, _)| *known == slot) {
            Some(&(_, array)) => Ok(array),
            None => Ok(outputs.push_mut((slot, staged(self.builder, words)?)).1),
        }
    }

    fn store_mesh_output(&mut self, call: &DxOpCall, list: usize) -> Result<()> {
        let signature = if list == VERTICES { SignatureKind::Output } else { SignatureKind::PatchConstant };
        let (place, element) = self.signature_ref(call, signature, Value::ZERO)?;
        let value = self.extend(call.args[3], element.is_signed)[0];
        let index = call.word(4);
        self.check_write(list, index);
        if let Some(slot) = element.special {
            let array = self.output_array(list, slot)?;
            self.builder.emit(Kind::Store(array.0), &[index, value]);
            return Ok(());
        }
        let nowhere = self.builder.constant(u32::MAX);
        for register in (0..REGISTERS as u8).filter(|register| place.reach >> register & 1 != 0) {
            let is_chosen = self.builder.alu_with(Op::Eq, place.register, register.into());
            if is_chosen == Value::ZERO {
                continue;
            }
            let component = place.component;
            let slot = match list {
                VERTICES => OutputSlot::Attribute { vertex: 0, register, component },
                _ => OutputSlot::PatchConstant { register, component },
            };
            let array = self.output_array(list, slot)?;
            let index = self.builder.select(is_chosen, index, nowhere);
            self.builder.emit(Kind::Store(array.0), &[index, value]);
        }
        Ok(())
    }
}
