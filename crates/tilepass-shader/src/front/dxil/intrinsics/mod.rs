//! Calls of the `dx.op` functions, whose first argument says what they do.

mod arithmetic;
mod buffers;
mod handles;
mod mesh;
mod opcode;
mod ray_pipelines;
mod ray_queries;
mod stages;
mod textures;
mod waves;

use smallvec::SmallVec;

pub use self::mesh::MeshState;
use self::opcode::{DxOp, feature_of};
use super::FunctionTranslator;
use super::llvm::{Definition, LlvmType, STATUS_FIELD, Scalar, TypeId, ValueId};
use super::values::{Data, Number};
use crate::error::{Result, corrupt, unsupported};
use crate::front::build::Pair;
use crate::ir::Value;

/// The most arguments and results that an operation has.
const MAX_ARGS: usize = 18;
const MAX_RESULTS: usize = 8;

/// The fields of an operation's result. Those that are missing are zero.
type CallResults = SmallVec<[Pair; 4]>;

fn results(words: impl IntoIterator<Item = Value>) -> CallResults {
    words.into_iter().map(|word| [word, Value::ZERO]).collect()
}

/// A call. Its arguments do not count the opcode, and those that it lacks are zero.
struct DxOpCall<'a> {
    opcode: DxOp,
    ids: &'a [ValueId],
    /// Zero for handles and structs.
    args: [Number; MAX_ARGS],
    /// The types of the result's fields.
    returns: SmallVec<[Scalar; MAX_RESULTS]>,
}

impl DxOpCall<'_> {
    fn word(&self, position: usize) -> Value {
        self.args[position].word()
    }

    fn words<const N: usize>(&self, first: usize) -> [Value; N] {
        std::array::from_fn(|index| self.word(first + index))
    }

    fn id(&self, position: usize) -> Result<ValueId> {
        self.ids.get(position).copied().ok_or_else(|| corrupt!("{:?} has too few arguments", self.opcode))
    }

    /// The type of the result, or of its first field.
    fn scalar(&self) -> Scalar {
        self.returns.first().copied().unwrap_or(Scalar::INT)
    }
}

impl FunctionTranslator<'_> {
    /// `result` is the value that the call defines, if it defines one.
    pub(super) fn call(&mut self, function: ValueId, args: &[ValueId], result: ValueId) -> Result<Data> {
        if let Some(import) = self.scope.imports.get(&function) {
            let &(scope, function) = import.as_ref().map_err(|name| corrupt!("no library defines {name:?}"))?;
            return self.inline_call(&self.scopes[scope], function, args);
        }
        let entry = &self.module.values[function];
        let types = &self.module.types;
        let (Definition::Function { body: None }, LlvmType::Function { returns, parameters }) =
            (&entry.definition, types.get(entry.of_type))
        else {
            return self.inline_call(self.scope, function, args);
        };
        let is_operation =
            parameters.first().is_some_and(|&first| matches!(types.get(first), LlvmType::Scalar(Scalar::INT)));
        let (true, [opcode, ids @ ..]) = (is_operation, args) else {
            // Lifetime markers.
            return Ok(Data::Nothing);
        };
        let number = self.number(*opcode)?.word();
        let number = self.builder.as_constant(number).ok_or_else(|| corrupt!("an opcode is not a constant"))?;
        let opcode = DxOp::from_repr(number).ok_or_else(|| unsupported!("{}", feature_of(number)))?;
        self.interface.reflection.flags.knows_of_waves |= opcode.is_wave_intrinsic();
        let mut call = DxOpCall {
            opcode,
            ids,
            args: [Number::narrow(Scalar::INT, Value::ZERO); MAX_ARGS],
            returns: self.fields(*returns),
        };
        for (position, (arg, &id)) in call.args.iter_mut().zip(ids).enumerate() {
            if let Data::Number(number) = self.data(id)? {
                let is_left_out = self.is_undefined(id) && !opcode.computes_with(position);
                *arg = if is_left_out { Number::narrow(number.scalar, Value::ZERO) } else { number };
            }
        }
        if let Some(resource) = self.handle_operation(&call)? {
            return Ok(Data::Resource(resource));
        }
        if opcode == DxOp::GetMeshPayload {
            return self.mesh_payload(*returns).map(Data::Pointer);
        }
        let mut results = self.operation(&call)?;
        if call.returns.len() == STATUS_FIELD + 1 && self.body.statuses_used.contains(&result) {
            let components = if opcode == DxOp::RawBufferLoad { self.immediate(&call, 3)? as u8 } else { 1 };
            results.resize(STATUS_FIELD, [Value::ZERO; 2]);
            results.push([self.builder.status_of_last_read(components); 2]);
        }
        let words = results.into_iter().chain(std::iter::repeat([Value::ZERO; 2]));
        let mut fields = call.returns.iter().zip(words).map(|(&scalar, words)| self.fit(scalar, words));
        Ok(match types.get(*returns) {
            LlvmType::Struct(_) => Data::Struct(fields.collect()),
            _ => fields.next().map_or(Data::Nothing, Data::Number),
        })
    }

    fn operation(&mut self, call: &DxOpCall) -> Result<CallResults> {
        type Family<'a> = fn(&mut FunctionTranslator<'a>, &DxOpCall) -> Result<Option<CallResults>>;
        let families: [Family; 8] = [
            Self::arithmetic,
            Self::buffer_operation,
            Self::texture_operation,
            Self::stage_operation,
            Self::wave_operation,
            Self::mesh_operation,
            Self::ray_query_operation,
            Self::ray_pipeline_operation,
        ];
        let outcome = families.into_iter().find_map(|family| family(self, call).transpose());
        outcome.unwrap_or_else(|| Err(corrupt!("{:?} is out of place", call.opcode)))
    }

    fn fields(&self, of_type: TypeId) -> SmallVec<[Scalar; MAX_RESULTS]> {
        let types = &self.module.types;
        let ids = if let LlvmType::Struct(fields) = types.get(of_type) { &fields[..] } else { &[of_type] };
        let scalar = |&id| if let &LlvmType::Scalar(scalar) = types.get(id) { Some(scalar) } else { None };
        ids.iter().take(MAX_RESULTS).map_while(scalar).collect()
    }

    /// An argument that must be known now.
    fn immediate(&self, call: &DxOpCall, position: usize) -> Result<u32> {
        let constant = self.builder.as_constant(call.word(position));
        constant.ok_or_else(|| corrupt!("argument {position} of {:?} is not a constant", call.opcode))
    }

    /// An immediate argument that picks one of `choices`.
    fn choice<T: Copy>(&self, call: &DxOpCall, position: usize, choices: &[T]) -> Result<T> {
        let choice = choices.get(self.immediate(call, position)? as usize).copied();
        choice.ok_or_else(|| corrupt!("argument {position} of {:?} is out of range", call.opcode))
    }

    /// An argument that may be left undefined.
    fn optional(&self, call: &DxOpCall, position: usize) -> Option<Value> {
        call.ids.get(position).filter(|&&id| !self.is_undefined(id)).map(|_| call.word(position))
    }
}
