//! What the translator must know of a function before it starts: which registers it may keep out of
//! memory, and where each of those is live.

use std::any::Any;
use std::ops::Range;

use foldhash::HashMap;

use crate::back::isa::{InstructionSet, Operand, OperandVisitor};
use crate::back::vm::{
    Area, Divisor, Function, Home, Instruction, Limit, Place, Reg, Small, Subscript, Value, Vm,
};

/// How many arguments a native call passes in CPU registers.
pub const FAST_ARGUMENTS: usize = 4;

/// A set of a function's private registers, with a bit for each.
pub type Set = u128;

/// A private register is one that only its own function's instructions reach, and only by name. The rest
/// are shared. A `.dvm` file promises nothing about its pointers, so all of its registers are.
pub struct Plan {
    /// In order. Of more than a [`Set`] holds, those that are named most often.
    private: Vec<u32>,
    start: usize,
    /// By instruction, what may be read from there on before it is written.
    live: Vec<Set>,
    /// How many of the first registers arrive in CPU registers.
    pub fast_arguments: usize,
    /// Whether the result leaves in one.
    pub fast_result: bool,
}

impl Function {
    pub(super) fn plan(&self, vm: &Vm) -> &Plan {
        self.plan.get_or_init(|| Box::new(Plan::of(self, vm)))
    }
}

impl Plan {
    fn of(function: &Function, vm: &Vm) -> Plan {
        let (code, start) = (&vm.listing.code[function.code.clone()], function.code.start);
        let mut plan =
            Plan { private: Vec::new(), start, live: Vec::new(), fast_arguments: 0, fast_result: false };
        let Some(promises) = &function.promises else { return plan };
        let mut counts: HashMap<u32, u32> =
            (0..promises.parameters.min(Set::BITS)).map(|own| (own, 0)).collect();
        for instruction in code {
            for_each_use(*instruction, vm, |used| match used {
                Use::Reads(words) | Use::Writes(words) if words.len() == 1 => {
                    *counts.entry(words.start).or_default() += 1
                }
                _ => {}
            });
        }
        let mut named: Vec<u32> = counts.keys().copied().collect();
        named.sort_unstable();
        for words in &promises.exposed {
            let inside = named[named.partition_point(|own| *own < words.start)..].iter();
            inside.take_while(|own| **own < words.end).for_each(|own| _ = counts.remove(own));
        }
        plan.private = counts.keys().copied().collect();
        plan.private.sort_unstable_by_key(|register| (std::cmp::Reverse(counts[register]), *register));
        plan.private.truncate(Set::BITS as usize);
        plan.private.sort_unstable();
        let parameters = (0..promises.parameters).take(FAST_ARGUMENTS);
        plan.fast_arguments = parameters.take_while(|register| plan.bit(*register) != 0).count();
        plan.fast_result = code.iter().any(|instruction| matches!(instruction, Instruction::Return(_)));
        plan.find_live(code, vm);
        plan
    }

    /// Goes backwards over the code until nothing changes.
    fn find_live(&mut self, code: &[Instruction], vm: &Vm) {
        let sets = |instruction: &Instruction| {
            let (mut read, mut written) = (0, 0);
            for_each_use(*instruction, vm, |used| match used {
                Use::Reads(words) => read |= self.set_of(words),
                Use::Writes(words) => written |= self.set_of(words),
                Use::Memory => {}
            });
            (read, written)
        };
        let uses: Vec<(Set, Set)> = code.iter().map(sets).collect();
        self.live = vec![0; code.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, (read, written)) in uses.iter().enumerate().rev() {
                let successors = code[index].successors(self.start + index);
                let after = successors.fold(0, |set, address| set | self.live(address));
                let before = after & !written | read;
                changed |= std::mem::replace(&mut self.live[index], before) != before;
            }
        }
    }

    fn set_of(&self, words: Range<u32>) -> Set {
        let below = |end: u32| {
            let count = self.private.partition_point(|register| *register < end) as u32;
            Set::MAX.checked_shl(count).map_or(Set::MAX, |above| !above)
        };
        below(words.end) & !below(words.start)
    }

    /// The set of one register, which is empty if that is shared.
    pub fn bit(&self, register: u32) -> Set {
        self.private.binary_search(&register).map_or(0, |position| 1 << position)
    }

    pub fn live(&self, address: usize) -> Set {
        self.live.get(address - self.start).copied().unwrap_or(0)
    }

    /// The private registers that nothing reads from `address` on.
    pub fn dead(&self, address: usize) -> impl Iterator<Item = usize> {
        let live = self.live(address);
        self.private
            .iter()
            .zip(0..)
            .filter(move |(_, bit)| live >> bit & 1 == 0)
            .map(|(own, _)| *own as usize)
    }
}

/// What an operand does with the words of its frame.
pub enum Use {
    Reads(Range<u32>),
    Writes(Range<u32>),
    /// It may read or write any shared word.
    Memory,
}

/// The table gives the name `to` to the operand that an instruction writes.
pub fn for_each_use(mut instruction: Instruction, vm: &Vm, mut found: impl FnMut(Use)) {
    struct Uses<F>(std::slice::Iter<'static, (&'static str, &'static str)>, F);
    impl<F: FnMut(Use)> OperandVisitor<Vm> for Uses<F> {
        fn visit<O: Operand<Vm>>(&mut self, operand: &mut O) {
            let is_result = self.0.next().is_some_and(|(name, _)| *name == "to");
            uses_of(operand, is_result, &mut self.1);
        }
    }
    if let Instruction::Call(Reg(window), callee) = instruction {
        let promises = &vm.listing.symbols.functions[callee.function as usize].promises;
        found(Use::Reads(window..window + promises.as_ref().map_or(0, |promises| promises.parameters)));
        found(Use::Writes(window..window + 1));
        return found(Use::Writes(window..u32::MAX));
    }
    let names = Instruction::ROWS[instruction.row()].operands.iter();
    instruction.operands(&mut Uses(names, found));
}

fn uses_of(operand: &dyn Any, is_result: bool, found: &mut impl FnMut(Use)) {
    let role = if is_result { Use::Writes } else { Use::Reads };
    let register = (operand.downcast_ref().copied())
        .or_else(|| register_in::<i64>(operand).or(register_in::<f64>(operand)))
        .or_else(|| register_in::<Small>(operand).or(register_in::<Limit>(operand)))
        .or_else(|| operand.downcast_ref::<Divisor>()?.source().ok())
        .or_else(|| Some(operand.downcast_ref::<Subscript>()?.register()?.1));
    if let Some(Reg(register)) = register {
        found(role(register..register + 1));
    } else if let Some(&Area(Home::Local(first), length)) = operand.downcast_ref() {
        found(role(first..first + length));
    } else if let Some(Area(home, _)) = operand.downcast_ref() {
        uses_of(&Place(*home, Subscript::NONE), false, found);
    } else if let Some(Place(home, subscript)) = operand.downcast_ref() {
        uses_of(subscript, false, found);
        if let Home::Through(pointer) = home {
            uses_of(pointer, false, found);
        }
        found(Use::Memory);
    }
}

fn register_in<T: 'static>(operand: &dyn Any) -> Option<Reg> {
    if let Some(Value::<T>::R(register)) = operand.downcast_ref() { Some(*register) } else { None }
}
