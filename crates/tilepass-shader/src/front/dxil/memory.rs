//! Globals, `alloca`, and the instructions that go through pointers.

use tilepass_texture::AtomicOp;

use super::FunctionTranslator;
use super::llvm::{Definition, LlvmType, Scalar, TypeId, ValueId};
use super::numbers::EQUAL;
use super::values::{Data, MAX_CONSTANT_DEPTH, Number, Pointer, held_bits};
use crate::error::{Result, corrupt, within_limit};
use crate::ir::{Args, Array, Kind, Op, Value, WideOp};
use crate::limits;

impl FunctionTranslator<'_> {
    /// A half is held as a float, but memory has its own 16 bits: DXC reads and writes them through cast pointers.
    fn is_stored_as_half(&self, scalar: Scalar) -> bool {
        scalar == Scalar::Half && self.declarations.native_shorts
    }

    /// Makes each global's array if it has none yet, and gives the private ones their first contents.
    pub(super) fn initialise_globals(&mut self) -> Result<()> {
        // Counts words and constants, as many globals may share one large initialiser.
        let mut work = 0;
        for (id, entry) in self.module.values.iter().enumerate() {
            let Definition::Global { is_constant, is_shared, initial } = entry.definition else { continue };
            let words = self.module.types.words(entry.of_type);
            let mut contents = Vec::new();
            match initial {
                _ if is_shared && !self.interface.reflection.stage.has_groups() => continue,
                _ if is_shared => {}
                Some(initial) => self.flatten(initial, &mut contents, &mut work, 0)?,
                // A resource, which only the metadata refers to.
                None => continue,
            }
            if !self.arrays.contains_key(&id) {
                let array = match (is_shared, is_constant) {
                    (true, _) => Array::Shared { words },
                    (_, true) => Array::Table(contents[..].into()),
                    _ => Array::Private { words },
                };
                self.arrays.insert(id, self.builder.array(array)?);
            }
            for (index, word) in (0..).zip(contents).filter(|_| !is_constant) {
                let args = [index, word].map(|bits| self.builder.constant(bits));
                self.builder.emit(Kind::Store(self.arrays[&id]), &args);
            }
            self.builder.check_size()?;
        }
        Ok(())
    }

    fn flatten(&self, id: ValueId, words: &mut Vec<u32>, work: &mut usize, depth: usize) -> Result<()> {
        let types = &self.module.types;
        let start = words.len();
        let entry = self.entry(id).ok_or_else(|| corrupt!("a global's contents are missing"))?;
        let elements = if let Definition::Data(elements) = &entry.definition { elements.len() } else { 1 };
        *work += elements + types.words(entry.of_type) as usize;
        within_limit(*work, 4 * limits::OPERATIONS, "words of constants")?;
        within_limit(depth, MAX_CONSTANT_DEPTH, "constants within constants")?;
        let mut push = |scalar: Scalar, bits| {
            let bits = if self.is_stored_as_half(scalar) { bits & 0xffff } else { held_bits(scalar, bits) };
            words.extend(&[bits as u32, (bits >> 32) as u32][..scalar.words()]);
        };
        match (&entry.definition, types.get(entry.of_type)) {
            (&Definition::Bits(bits), &LlvmType::Scalar(scalar)) => push(scalar, bits),
            (Definition::Data(elements), &LlvmType::Array { element, .. }) => {
                let scalar = types.scalar(element)?;
                elements.iter().for_each(|&bits| push(scalar, bits));
            }
            (Definition::Aggregate(parts), _) => {
                parts.iter().try_for_each(|&part| self.flatten(part, words, work, depth + 1))?;
            }
            _ => {}
        }
        words.resize(start + types.words(entry.of_type) as usize, 0);
        Ok(())
    }

    pub(super) fn allocate(&mut self, result: ValueId, of_type: TypeId) -> Result<Pointer> {
        if !self.arrays.contains_key(&result) {
            self.arrays.insert(result, self.builder.array(Array::Private { words: self.module.types.words(of_type) })?);
        }
        Ok(Pointer { array: self.arrays[&result], offset: Value::ZERO, to: of_type })
    }

    pub(super) fn cast_pointer(&self, pointer: Pointer, to_type: TypeId) -> Result<Pointer> {
        let (to, _) = self.module.types.pointee(to_type).ok_or_else(|| corrupt!("a pointer is cast to a number"))?;
        Ok(Pointer { to, ..pointer })
    }

    /// `getelementptr`, on memory or on an array of resources.
    pub(super) fn element_of(&mut self, base: Data, indices: &[Number]) -> Result<Data> {
        match (base, indices) {
            (Data::Pointer(pointer), _) => self.element(pointer, indices).map(Data::Pointer),
            (Data::Resource(mut resource), [_, index]) => {
                resource.handle.index = self.builder.alu(Op::Add, &[resource.handle.index, index.word()]);
                Ok(Data::Resource(resource))
            }
            _ => Err(corrupt!("an address is based on something that is no pointer")),
        }
    }

    /// The first index steps over whole objects, and each other one goes into a part.
    fn element(&mut self, mut pointer: Pointer, indices: &[Number]) -> Result<Pointer> {
        let types = &self.module.types;
        for (position, &index) in indices.iter().enumerate() {
            let index = self.extend(index, true)[0];
            let step = match types.get(pointer.to) {
                _ if position == 0 => self.words_in(pointer.to, index),
                &LlvmType::Array { element, .. } => {
                    pointer.to = element;
                    self.words_in(element, index)
                }
                LlvmType::Struct(fields) => {
                    let field = self.builder.as_constant(index).map(|field| field as usize);
                    let field = field
                        .filter(|&field| field < fields.len())
                        .ok_or_else(|| corrupt!("there is no such field"))?;
                    pointer.to = fields[field];
                    self.builder.constant(types.words_of_all(&fields[..field]))
                }
                _ => return Err(corrupt!("an address goes into something that has no parts")),
            };
            pointer.offset = self.builder.alu(Op::Add, &[pointer.offset, step]);
        }
        Ok(pointer)
    }

    fn words_in(&mut self, element: TypeId, count: Value) -> Value {
        if self.module.types.is_byte(element) {
            return self.builder.alu_with(Op::ShrU, count, 2);
        }
        self.builder.alu_with(Op::Mul, count, self.module.types.words(element))
    }

    pub(super) fn load(&mut self, pointer: ValueId) -> Result<Data> {
        if let resource @ Data::Resource(_) = self.data(pointer)? {
            return Ok(resource);
        }
        let pointer = self.pointer(pointer)?;
        let (scalar, length) = self.module.types.shape(pointer.to)?;
        Data::of_shape(length, |element| Ok(self.load_number(pointer, scalar, element)))
    }

    /// One word of what a pointer points to, as memory holds it.
    pub(super) fn load_word(&mut self, pointer: Pointer, word: Value) -> Value {
        let index = self.builder.alu(Op::Add, &[pointer.offset, word]);
        self.builder.emit(Kind::Load(pointer.array), &[index])
    }

    fn load_number(&mut self, pointer: Pointer, scalar: Scalar, element: usize) -> Number {
        let mut number = Number::narrow(scalar, Value::ZERO);
        for word in 0..number.scalar.words() {
            let place = self.builder.constant((element * scalar.words() + word) as u32);
            number.words[word] = self.load_word(pointer, place);
        }
        if self.is_stored_as_half(number.scalar) {
            number.words[0] = self.builder.alu(Op::HalfToFloat, &[number.word()]);
        }
        number
    }

    pub(super) fn store(&mut self, pointer: ValueId, value: ValueId) -> Result<()> {
        let pointer = self.pointer(pointer)?;
        let data = self.data(value)?;
        for element in 0..data.length().unwrap_or(1) {
            let mut number = data.element(element)?;
            if self.is_stored_as_half(number.scalar) {
                number.words[0] = self.builder.alu(Op::FloatToNearestHalf, &[number.word()]);
            }
            for word in 0..number.scalar.words() {
                self.store_word(pointer, (element * number.scalar.words() + word) as u32, number.words[word]);
            }
        }
        Ok(())
    }

    pub(super) fn store_word(&mut self, pointer: Pointer, word: u32, value: Value) {
        let index = self.builder.alu_with(Op::Add, pointer.offset, word);
        self.builder.emit(Kind::Store(pointer.array), &[index, value]);
    }

    pub(super) fn read_modify_write(&mut self, operation: u64, pointer: ValueId, value: ValueId) -> Result<Data> {
        let mut value = self.number(value)?;
        let op = match operation {
            0 => AtomicOp::Exchange,
            1 => AtomicOp::Add,
            2 => {
                value.words = self.builder.wide(WideOp::Sub, &[[Value::ZERO; 2], value.words]);
                AtomicOp::Add
            }
            3 => AtomicOp::And,
            5 => AtomicOp::Or,
            6 => AtomicOp::Xor,
            7 => AtomicOp::SignedMax,
            8 => AtomicOp::SignedMin,
            9 => AtomicOp::UnsignedMax,
            10 => AtomicOp::UnsignedMin,
            _ => return Err(corrupt!("DXIL has no atomic operation {operation}")),
        };
        self.shared_atomic(op, pointer, value, Number::narrow(value.scalar, Value::ZERO)).map(Data::Number)
    }

    pub(super) fn compare_exchange(&mut self, pointer: ValueId, expected: ValueId, value: ValueId) -> Result<Data> {
        let expected = self.number(expected)?;
        let value = self.number(value)?;
        let old = self.shared_atomic(AtomicOp::CompareExchange, pointer, value, expected)?;
        Ok(Data::Struct([old, self.compare(EQUAL, [old, expected])?].into()))
    }

    fn shared_atomic(&mut self, op: AtomicOp, pointer: ValueId, value: Number, expected: Number) -> Result<Number> {
        let pointer = self.pointer(pointer)?;
        let words = (0..value.scalar.words()).flat_map(|word| [value.words[word], expected.words[word]]);
        let args: Args = [pointer.offset].into_iter().chain(words).collect();
        let old = self.builder.emit_results(Kind::Atomic(pointer.array, op), &args);
        Ok(self.fit(value.scalar, old))
    }
}
