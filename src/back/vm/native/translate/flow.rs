//! The walk over basic blocks, and what happens where paths part and meet.

use std::ops::Range;
use std::rc::Rc;

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{self, BlockArg, InstBuilder};

use super::datum::{Datum, Form};
use super::state::{Cell, Held, State};
use super::{Note, Translator, graph};
use crate::back::vm::{Destination, Reg};

/// A path whose end is not written yet.
pub struct Edge {
    block: ir::Block,
    pub state: State,
}

impl Translator<'_> {
    /// Translates what `entry` leads to in `region`. The present path goes there.
    pub(super) fn walk(&mut self, region: Range<usize>, entry: usize) {
        let code = &self.task.vm.listing.code;
        let blocks = self.lessons.blocks.entry((entry, region.end));
        let blocks = Rc::clone(blocks.or_insert_with(|| graph::blocks(code, &region, entry).into()));
        let outer_loops = self.loops.len();
        self.go_to(entry);
        for (position, block) in blocks.iter().enumerate() {
            let edges = self.frame.waiting.extract_if(.., |(target, _)| *target == block.code.start);
            let edges = edges.map(|(_, edge)| edge).collect();
            self.merge(edges);
            self.address = block.code.start;
            if let Some(end) = block.loop_end.filter(|_| self.is_reached()) {
                self.open_loop(end);
            }
            block.code.clone().for_each(|address| self.instruction(address));
            self.go_to(block.code.end);
            self.loops.extract_if(outer_loops.., |open| open.end == position).for_each(drop);
        }
        // What still waits leaves the region, or enters a loop that has no other way in.
        while let Some((target, edge)) = self.frame.waiting.pop() {
            self.follow(edge);
            self.address = target;
            self.leave();
        }
    }

    /// A row with no lowering calls its effect, and so does a path that has turned away from the lowering.
    fn instruction(&mut self, address: usize) {
        if !self.is_reached() {
            return;
        }
        self.address = address;
        self.drop_dead(address);
        if !self.task.vm.listing.code[address].lower(self) {
            self.call_effect();
        }
        if !self.detours.is_empty() {
            let (direct, detours) = (self.pause(), std::mem::take(&mut self.detours));
            self.merge(detours);
            self.mark_rare();
            self.call_effect();
            let edges = [direct, self.pause()].into_iter().flatten().collect();
            self.merge(edges);
        }
    }

    pub(super) fn is_reached(&self) -> bool {
        self.cursor.current_block().is_some()
    }

    /// Ends the present path, for now or for good.
    pub(super) fn pause(&mut self) -> Option<Edge> {
        let edge = Edge { block: self.cursor.current_block()?, state: std::mem::take(&mut self.state) };
        self.cursor.set_position(cranelift_codegen::cursor::CursorPosition::Nowhere);
        Some(edge)
    }

    pub(super) fn follow(&mut self, edge: Edge) {
        self.cursor.goto_bottom(edge.block);
        self.state = edge.state;
    }

    pub(super) fn new_block(&mut self) -> ir::Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        block
    }

    pub(super) fn mark_rare(&mut self) {
        // Cranelift allows no cold entry.
        let entry = self.cursor.func.layout.entry_block();
        if let Some(block) = self.cursor.current_block().filter(|block| Some(*block) != entry) {
            self.cursor.func.layout.set_cold(block);
        }
    }

    /// Goes on where a condition holds, and gives the path on which it does not.
    ///
    /// Cranelift places the second target of a branch first, and hoists nothing out of a loop once it has placed a
    /// block that leaves the loop. So the path that goes on comes second.
    pub(super) fn fork(&mut self, condition: ir::Value) -> Edge {
        let (yes, no, fails) = (self.new_block(), self.new_block(), self.negation(condition));
        self.ins().brif(fails, no, &[], yes, &[]);
        self.cursor.goto_bottom(yes);
        Edge { block: no, state: self.state.clone() }
    }

    /// The same for a condition that nearly always holds.
    pub(super) fn fork_rarely(&mut self, condition: ir::Value) -> Edge {
        let edge = self.fork(condition);
        self.cursor.func.layout.set_cold(edge.block);
        edge
    }

    fn negation(&mut self, condition: ir::Value) -> ir::Value {
        use ir::InstructionData::{FloatCompare, IntCompare, Unary};
        let dfg = &self.cursor.func.dfg;
        match dfg.value_def(condition).inst().map(|inst| dfg.insts[inst]) {
            Some(IntCompare { cond, args: [a, b], .. }) => self.ins().icmp(cond.complement(), a, b),
            Some(FloatCompare { cond, args: [a, b], .. }) => self.ins().fcmp(cond.complement(), a, b),
            Some(Unary { opcode: ir::Opcode::Uextend, arg }) => self.negation(arg),
            _ => self.ins().icmp_imm_s(IntCC::Equal, condition, 0),
        }
    }

    /// Writes a path to its end, and comes back to the present one.
    pub(super) fn aside(&mut self, edge: Edge, write: impl FnOnce(&mut Self)) {
        let present = self.pause();
        self.follow(edge);
        write(self);
        self.pause();
        present.into_iter().for_each(|present| self.follow(present));
    }

    fn go_to(&mut self, target: usize) {
        if self.is_reached() {
            self.drop_dead(target);
            self.repeat_loop(target);
        }
        let edge = self.pause();
        self.frame.waiting.extend(edge.map(|edge| (target, edge)));
    }

    pub fn jump(&mut self, target: Destination) {
        self.go_to(target.0 as usize);
    }

    /// Jumps if whether `a` is other than 0 is `when`.
    pub fn branch(&mut self, a: Reg, when: bool, target: Destination) {
        let tested = self.word(a);
        if !tested.range.contains(0) || tested.range.constant().is_some() {
            if tested.range.contains(0) != when {
                self.jump(target);
            }
            return;
        }
        // A jump back stays in a loop, and a jump forward may leave one.
        let is_back = target.0 as usize <= self.address;
        let truth = when == is_back;
        let condition = if truth { tested.value } else { self.negation(tested.value) };
        let mut other = self.fork(condition);
        if let Some(&Note::Comparison(comparison, a, b)) = self.notes.get(&tested.value) {
            for (state, truth) in [(&mut self.state, truth), (&mut other.state, !truth)] {
                let holds = if truth { comparison } else { comparison.complement() };
                if let Some((left, right)) = a.range.given(holds, b.range) {
                    state.narrow(a.value, left);
                    state.narrow(b.value, right);
                }
            }
        }
        if is_back {
            self.jump(target);
            self.follow(other);
        } else {
            self.aside(other, |code| code.jump(target));
        }
    }

    /// Makes one path of several. A cell that differs among them becomes a parameter of a new block.
    pub(super) fn merge(&mut self, mut edges: Vec<Edge>) {
        if edges.len() < 2 {
            return edges.pop().into_iter().for_each(|edge| self.follow(edge));
        }
        let unsaved = edges.iter().flat_map(|edge| &edge.state.held).filter(|held| !held.is_saved);
        let mut unsaved: Vec<(Cell, u128)> = unsaved.map(|held| (held.cell, held.bit)).collect();
        unsaved.sort_unstable();
        unsaved.dedup();
        for edge in &mut edges {
            self.cursor.goto_bottom(edge.block);
            for &(cell, bit) in &unsaved {
                if edge.state.get(cell).is_none() {
                    let datum = Datum::new(self.load_word(self.base, cell.1), Form::Word);
                    edge.state.held.push(Held { cell, datum, bit, is_saved: true });
                }
            }
        }

        let block = self.new_block();
        let memo = edges.iter().fold(edges[0].state.memo.clone(), |memo, edge| memo.join(&edge.state.memo));
        let (mut merged, mut parameters) = (State { held: Vec::new(), memo }, Vec::new());
        for first in &edges[0].state.held {
            let Some(all): Option<Vec<Held>> = edges.iter().map(|edge| edge.state.get(first.cell)).collect()
            else {
                continue;
            };
            let form = all.iter().fold(first.datum.form, |form, held| form.join(held.datum.form));
            let range = all
                .iter()
                .fold(first.datum.range_as(form), |range, held| range.join(held.datum.range_as(form)));
            let mut value = first.datum.value;
            if all.iter().any(|held| (held.datum.value, held.datum.form) != (value, form)) {
                value = self.cursor.func.dfg.append_block_param(block, form.held_as());
                parameters.push((first.cell, form));
            }
            let is_saved = all.iter().all(|held| held.is_saved);
            merged.held.push(Held { datum: Datum { value, form, range }, is_saved, ..*first });
        }
        for edge in edges {
            self.follow(edge);
            self.jump_with(block, &parameters);
        }
        self.follow(Edge { block, state: merged });
    }

    pub(super) fn jump_with(&mut self, block: ir::Block, parameters: &[(Cell, Form)]) {
        let mut arguments = Vec::new();
        for &(cell, form) in parameters {
            let datum = self.read_cell(cell);
            arguments.push(BlockArg::Value(self.convert(datum, form).value));
        }
        self.ins().jump(block, &arguments);
    }
}
