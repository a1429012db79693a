//! The ways out of native code. It has only the common path of each instruction, and does not even know how
//! to fault: for all else it puts its values back into the VM's frames, and the interpreter goes on from there.
//!
//! So every check must come before its instruction changes anything.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder};

use super::Translator;
use super::datum::{Datum, Form};
use super::interval::Interval;
use super::state::{Cell, Zone};
use crate::back::vm::native::plan::{Use, for_each_use};
use crate::back::vm::native::runtime::{self, Errand, Point, Shortcut};
use crate::back::vm::{Reg, Value};

/// What a failed guess was about: the instruction at an address, or one cell at the head of the loop there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Doubt(pub(super) usize, pub(super) Option<Cell>);

impl Translator<'_> {
    /// Whether a guess about this instruction has been seen to fail.
    pub(super) fn is_doubted(&self) -> bool {
        self.task.doubts.contains_key(&Doubt(self.address, None)) || self.task.doubts_all
    }

    /// Goes on only if a condition holds, without which the instruction faults.
    pub(super) fn require(&mut self, condition: ir::Value) {
        if self.guessing.is_some() {
            return self.expect(condition);
        }
        let otherwise = self.fork_rarely(condition);
        self.aside(otherwise, |code| {
            // The program ends there, so the interpreter needs only the operands.
            for_each_use(code.task.vm.listing.code[code.address], code.task.vm, |used| {
                if let Use::Reads(words) = used {
                    let words = code.cells(words);
                    code.save_where(|cell| words.contains(&cell.1));
                }
            });
            code.exit(Errand::Resume);
        });
    }

    /// Goes on only if a condition holds that nearly always does. If it often fails, the code is made again,
    /// with a detour here.
    pub(super) fn expect(&mut self, condition: ir::Value) {
        if self.guessing.is_none() && self.is_doubted() {
            return self.detour_unless(condition);
        }
        let (otherwise, doubt) = (self.fork_rarely(condition), Doubt(self.address, self.guessing));
        let misses = self.task.doubts.get(&doubt).map_or(1, |misses| misses + 1);
        self.aside(otherwise, |code| {
            code.save_where(|_| true);
            code.exit(Errand::Miss(doubt, misses));
        });
    }

    /// Where a condition fails, calls the row's effect and goes on with the next instruction.
    pub(super) fn detour_unless(&mut self, condition: ir::Value) {
        let otherwise = self.fork_rarely(condition);
        self.detours.push(otherwise);
    }

    /// Where a condition fails, leaves the instruction to the interpreter, and does not hold that against the code.
    pub(super) fn leave_unless(&mut self, condition: ir::Value) {
        self.unless_all(&[condition], Self::leave);
    }

    /// Goes on where all of some conditions hold. The other paths share one ending.
    pub(super) fn unless_all(&mut self, conditions: &[ir::Value], ending: impl FnOnce(&mut Self)) {
        let failures = conditions.iter().map(|condition| self.fork_rarely(*condition)).collect();
        let present = self.pause();
        self.merge(failures);
        self.is_reached().then(|| ending(self));
        present.into_iter().for_each(|present| self.follow(present));
    }

    /// Goes on where an allocation has room. Otherwise the heap must collect or grow, which is so rare that native code
    /// need not come back from it, and so may keep its views across every allocation.
    pub(super) fn claim(&mut self, has_room: &[ir::Value]) {
        self.unless_all(has_room, |code| {
            code.save_where(|_| true);
            code.exit(Errand::LastEffect(code.task.vm.listing.code[code.address].effect()));
        });
        // A forged handle may name the very entry that is taken.
        self.task.habits.may_forge.then(|| self.state.memo.forget_heap());
    }

    /// Checks an integer against a range, unless its own shows the answer.
    pub(super) fn expect_within(
        &mut self,
        number: Datum,
        range: Interval,
        check: fn(&mut Self, ir::Value),
    ) -> Datum {
        let Datum { value, range: own, .. } = number;
        let inside = match (own.low >= range.low, own.high <= range.high) {
            (true, true) => return number,
            (true, false) => self.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, value, range.high),
            (false, true) => self.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, value, range.low),
            (false, false) => {
                let from_low = self.ins().iadd_imm_s(value, range.low.wrapping_neg());
                self.ins().icmp_imm_s(
                    IntCC::UnsignedLessThanOrEqual,
                    from_low,
                    range.high.wrapping_sub(range.low),
                )
            }
        };
        check(self, inside);
        self.state.narrow(value, range);
        number.within(range)
    }

    /// Leaves the present instruction to the interpreter.
    pub(super) fn leave(&mut self) {
        self.save_where(|_| true);
        self.exit(Errand::Resume);
    }

    fn exit(&mut self, errand: Errand) {
        self.mark_rare();
        let (point, exit) = (self.point(errand), self.exit);
        self.ins().jump(exit, &[BlockArg::Value(point)]);
        self.pause();
    }

    /// Tells the runtime where native code stands, by a number.
    fn point(&mut self, errand: Errand) -> ir::Value {
        let calls = self.callers.iter().map(|caller| (caller.offset as usize, caller.site)).collect();
        let (unit, address, offset) = (self.task.unit, self.address, self.frame.offset as usize);
        let number = self.task.first_point + self.points.len();
        self.points.push(Point { unit, address, offset, calls, errand });
        self.ins().iconst(I64, number as i64)
    }

    /// Calls the runtime, which says whether native code must stop.
    pub(super) fn visit(&mut self, point: ir::Value) -> ir::Value {
        let (runtime, visit) = (self.runtime(), self.ins().iconst(I64, runtime::visit as *const () as i64));
        let arguments = [self.base, self.record, point, runtime];
        self.call_native(visit, &arguments)[1]
    }

    pub fn shortcut(&mut self, to: Reg, shortcut: Shortcut, operands: [Value<i64>; 3]) {
        let [a, b, c] = operands.map(|operand| self.word(operand).value);
        let [take, shortcut] =
            [runtime::take as *const (), shortcut as *const ()].map(|function| self.address_of(function));
        let heap = self.address_of(&self.task.vm.heap);
        let [word, has_failed] = self.call_native(take, &[heap, a, b, c, shortcut]);
        let has_worked = self.ins().icmp_imm_s(IntCC::Equal, has_failed, 0);
        self.claim(&[has_worked]);
        self.write(to, Datum::new(word, Form::Word));
    }

    /// Has the interpreter run this one instruction.
    pub(super) fn call_effect(&mut self) {
        let instruction = self.task.vm.listing.code[self.address];
        // What ends the program has nothing to come back to.
        if instruction.ends_path() {
            return self.leave();
        }
        self.save_where(|_| true);
        let point = self.point(Errand::Effect(instruction.effect()));
        let has_stopped = self.visit(point);
        self.stop_if(has_stopped);
        for_each_use(instruction, self.task.vm, |used| match used {
            Use::Writes(words) if self.frame.plan.bit(words.start) != 0 && words.len() == 1 => {
                self.state.forget(Zone::Frame, self.cells(words))
            }
            Use::Writes(words) => self.state.forget_aliases(Zone::Frame, self.cells(words)),
            Use::Memory => self.state.forget_shared(),
            Use::Reads(_) => {}
        });
        self.state.memo.forget_heap();
    }

    /// After a call that has left the rest to the interpreter, there is nothing to do but return.
    pub(super) fn stop_if(&mut self, has_stopped: ir::Value) {
        let (next, stopped) = (self.new_block(), self.stopped);
        self.ins().brif(has_stopped, stopped, &[], next, &[]);
        let layout = &self.cursor.func.layout;
        let is_rare = self.cursor.current_block().is_some_and(|block| layout.is_cold(block));
        self.cursor.goto_bottom(next);
        is_rare.then(|| self.mark_rare());
    }

    fn cells(&self, registers: std::ops::Range<u32>) -> std::ops::Range<u64> {
        self.frame.offset + u64::from(registers.start)..self.frame.offset + u64::from(registers.end)
    }
}
