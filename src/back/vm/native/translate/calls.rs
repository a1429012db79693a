//! Calls and returns. A native call keeps the VM's frames and its stack of calls as the interpreter would, so that
//! the interpreter can take over at any depth. An inlined one puts off its record until someone may look.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::datum::{Datum, Form};
use super::flow::Edge;
use super::state::{Held, Zone};
use super::{Translator, signature};
use crate::back::vm::core::CallRecord;
use crate::back::vm::native::plan::Plan;
use crate::back::vm::native::runtime::Mirror;
use crate::back::vm::{Callee, Reg, Vm};

/// The most instructions in a function that is inlined, and in all that one unit inlines.
const LARGEST_INLINED: usize = 64;
pub const INLINING_BUDGET: usize = 400;
/// How many inlined calls may be in progress.
pub const DEEPEST_INLINING: usize = 4;

/// The function being compiled, or a call that it inlines.
pub struct Frame<'t> {
    function: usize,
    pub plan: &'t Plan,
    /// Where it starts, in words from the base, and its length.
    pub offset: u64,
    pub words: u64,
    /// Tells it from other copies of its function.
    pub path: u64,
    /// The address of the call that it is making.
    pub site: usize,
    /// The paths to its blocks that are not translated yet, and to its end.
    pub waiting: Vec<(usize, Edge)>,
    returns: Vec<(Edge, Option<Datum>)>,
}

impl<'t> Frame<'t> {
    pub fn new(vm: &'t Vm, function: usize, offset: u64, path: u64) -> Frame<'t> {
        let own = &vm.listing.symbols.functions[function];
        let (plan, words) = (own.plan(vm), own.frame.into());
        Frame { function, plan, offset, words, path, site: 0, waiting: Vec::new(), returns: Vec::new() }
    }
}

impl<'t> Translator<'t> {
    pub fn call(&mut self, window: Reg, callee: Callee) {
        let path =
            (self.frame.path ^ self.address as u64).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let callee = Frame::new(self.task.vm, callee.function as usize, self.cell(window).1, path);
        self.require_room(callee.offset + callee.words, self.callers.len() + 1);
        self.frame.site = self.address;
        let size = self.task.vm.listing.symbols.functions[callee.function].code.len();
        let copies =
            self.callers.iter().chain([&self.frame]).filter(|own| own.function == callee.function).count();
        // Copies of a recursive function multiply. So only a tiny one gets several levels, and a ring of them gets one.
        if size << (2 * copies.saturating_sub(1)) <= LARGEST_INLINED.min(self.budget)
            && (copies == 0 || callee.function == self.frame.function)
            && self.callers.len() < DEEPEST_INLINING
        {
            self.budget -= size;
            self.inline(window, callee);
        } else {
            self.call_compiled(window, &callee);
        }
    }

    /// Only the interpreter makes the stacks grow, so they never move under native code.
    fn require_room(&mut self, words: u64, calls: usize) {
        let mut conditions = Vec::new();
        if words > self.state.memo.words {
            let (end, limit) =
                (self.words_on(self.base, words), self.mirrored(offset_of!(Mirror, stack_end)));
            conditions.push(self.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit));
        }
        if calls > self.state.memo.calls {
            let (end, limit) = (self.record_after(calls), self.mirrored(offset_of!(Mirror, calls_end)));
            conditions.push(self.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit));
        }
        self.unless_all(&conditions, Self::leave);
        let memo = &mut self.state.memo;
        (memo.words, memo.calls) = (memo.words.max(words), memo.calls.max(calls));
    }

    fn record_after(&mut self, calls: usize) -> ir::Value {
        let record = self.record;
        self.ins().iadd_imm_s(record, (calls * size_of::<CallRecord>()) as i64)
    }

    fn call_compiled(&mut self, window: Reg, callee: &Frame) {
        let entry = &self.task.entries[callee.function];
        let place = self.address_of(entry);
        let code = self.load_at(I64, place, 0);
        if entry.get().is_none() && !(self.task.is_function && callee.function == self.task.function) {
            self.leave_unless(code);
        }
        let mut arguments =
            vec![self.words_on(self.base, callee.offset), self.record_after(self.callers.len() + 1)];
        for register in (window.0..).take(callee.plan.fast_arguments) {
            arguments.push(self.word(Reg(register)).value);
        }
        self.state.forget(Zone::Frame, callee.offset..callee.offset + callee.plan.fast_arguments as u64);
        self.save_where(|_| true);
        self.record_calls();
        let [result, has_stopped] = self.call_native(code, &arguments);
        self.stop_if(has_stopped);

        self.state.forget(Zone::Frame, callee.offset..u64::MAX);
        self.state.forget_shared();
        // Reading a value from the frame again costs less than keeping it, unless something is known of it.
        let is_in_loop = !self.loops.is_empty();
        self.state.held.retain(|held| {
            held.datum.range.constant().is_some() || is_in_loop && held.datum.form != Form::Float
        });
        self.state.memo.forget_heap();
        if callee.plan.fast_result {
            self.write(window, Datum::new(result, Form::Word));
        }
    }

    fn record_calls(&mut self) {
        let frames: Vec<_> =
            self.callers.iter().chain([&self.frame]).map(|own| (own.offset, own.site)).collect();
        for (depth, (offset, site)) in frames.into_iter().enumerate().skip(self.state.memo.recorded) {
            let (base, back) = (self.words_on(self.base, offset), self.task.vm.slot_after(site).address());
            let (back, record) = (self.ins().iconst(I64, back as i64), depth * size_of::<CallRecord>());
            self.store_at(base, self.record, record + offset_of!(CallRecord, base));
            self.store_at(back, self.record, record + offset_of!(CallRecord, back));
        }
        self.state.memo.recorded = self.callers.len();
    }

    pub(super) fn call_native(&mut self, code: ir::Value, arguments: &[ir::Value]) -> [ir::Value; 2] {
        let signature = signature(self.cursor.func.signature.call_conv, arguments.len());
        let signature = self.cursor.func.import_signature(signature);
        let call = self.ins().call_indirect(signature, code, arguments);
        [0, 1].map(|index| self.cursor.func.dfg.inst_results(call)[index])
    }

    fn inline(&mut self, window: Reg, callee: Frame<'t>) {
        let (start, code) =
            (callee.offset, self.task.vm.listing.symbols.functions[callee.function].code.clone());
        let (site, detours) = (self.address, std::mem::take(&mut self.detours));
        let is_argument = |held: &mut Held| held.cell.0 == Zone::Frame && held.cell.1 >= start;
        let arguments: Vec<Held> = self.state.held.extract_if(.., is_argument).collect();
        self.callers.push(std::mem::replace(&mut self.frame, callee));
        for Held { cell, datum, is_saved, .. } in arguments {
            match self.bit(cell) {
                0 if !is_saved => self.write_cell(cell, datum),
                bit => self.state.hold(Held { cell, datum, bit, is_saved }),
            }
        }
        self.walk(code.clone(), code.start);

        let returns = std::mem::take(&mut self.frame.returns);
        self.callers.pop().into_iter().for_each(|caller| self.frame = caller);
        (self.address, self.detours) = (site, detours);
        let mut edges = Vec::new();
        for (edge, result) in returns {
            self.follow(edge);
            self.state.forget(Zone::Frame, start..u64::MAX);
            self.state.memo.recorded = self.state.memo.recorded.min(self.callers.len());
            result.into_iter().for_each(|result| self.write(window, result));
            self.drop_dead(site + 1);
            edges.extend(self.pause());
        }
        self.merge(edges);
    }

    pub fn finish(&mut self, result: Option<Reg>) {
        if self.callers.is_empty() && !self.task.is_function {
            return self.leave();
        }
        let result = result.map(|result| self.read(result));
        if !self.callers.is_empty() {
            let edge = self.pause();
            return self.frame.returns.extend(edge.map(|edge| (edge, result)));
        }
        let zero = self.ins().iconst(I64, 0);
        let word = result.map_or(zero, |result| self.convert(result, Form::Word).value);
        if result.is_some() && !self.frame.plan.fast_result {
            self.store_word(word, self.base, 0);
        }
        self.ins().return_(&[word, zero]);
        self.pause();
    }
}
