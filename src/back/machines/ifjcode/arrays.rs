//! The arrays of IFJcode26. A value refers to one by its handle on the heap, so copies of the value share it.

use super::faults::{self, wrong_operand, wrong_operands};
use super::operations::copy;
use super::state::{Cpu, Ifjcode};
use super::value::{Type, Value};
use crate::back::host::Fallible;
use crate::back::host::memory::{OBJECT_OVERHEAD, Object};

impl Object for Box<[Value]> {
    fn bytes(&self) -> usize {
        size_of_val::<[Value]>(self)
    }
}

impl Ifjcode {
    /// The handle of a new array. `height` is that of the data stack. A whole word is returned in a CPU register.
    #[inline(never)]
    fn allocate(&mut self, height: usize, length: i64) -> Fallible<usize> {
        if length < 1 {
            return Err(faults::bad_array_size(length));
        }
        let length = usize::try_from(length).unwrap_or(usize::MAX);
        let bytes = length.saturating_mul(size_of::<Value>()).saturating_add(OBJECT_OVERHEAD);
        if self.arrays.is_due(&self.budget, bytes) {
            self.collect(height);
        }
        self.arrays.charge(&mut self.budget, bytes)?;
        let mut elements = Vec::new();
        elements.try_reserve_exact(length).map_err(|_| self.budget.exhausted())?;
        elements.resize(length, Value::UNSET);
        Ok(self.arrays.insert(elements.into()) as usize)
    }

    /// The position that `index` stands for, once both operands are checked.
    #[inline(always)]
    fn position(&self, array: Value, index: Value) -> Fallible<usize> {
        if (array.kind, index.kind) != (Type::ARRAY, Type::INT) {
            return Err(wrong_operands("array and int", array.kind, index.kind));
        }
        let length = self.arrays.get(array.handle()).len();
        match usize::try_from(index.as_int()) {
            Ok(position) if position < length => Ok(position),
            _ => Err(faults::bad_array_index(index.as_int(), length)),
        }
    }
}

#[inline(always)]
pub fn new_array(cpu: &mut Cpu, length: Value) -> Fallible<Value> {
    if length.kind != Type::INT {
        return Err(wrong_operand("int", length.kind));
    }
    let height = cpu.hot.height;
    Ok(Value::array(cpu.allocate(height, length.as_int())? as u32))
}

#[inline(always)]
pub fn element(cpu: &Cpu, array: Value, index: Value) -> Fallible<Value> {
    let position = cpu.position(array, index)?;
    let value = cpu.arrays.get(array.handle())[position];
    if value.kind == Type::UNSET { Err(faults::unset_element(position)) } else { Ok(value) }
}

#[inline(always)]
pub fn set_element(cpu: &mut Cpu, array: Value, index: Value, value: Value) -> Fallible {
    let value = copy(cpu, value)?;
    let position = cpu.position(array, index)?;
    if let Some(elements) = cpu.arrays.get_mut(array.handle()) {
        elements[position] = value;
    }
    Ok(())
}
