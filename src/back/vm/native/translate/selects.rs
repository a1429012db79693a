//! A branch whose two ways only compute an integer or two, and then meet, becomes a choice without a jump. Such a
//! branch mostly depends on the data, as in a minimum, so the processor would often guess it wrong.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, InstructionData, Opcode};

/// The most instructions in one way, other than constants, and the most values to choose.
const LONGEST_WAY: usize = 3;
const MOST_CHOICES: usize = 2;

/// A block that can be run whether or not its branch leads there.
struct Way {
    block: ir::Block,
    steps: Vec<ir::Inst>,
    end: ir::Block,
    values: Vec<ir::Value>,
}

pub fn replace_branches(function: &mut ir::Function) {
    for branch in
        Vec::from_iter(function.layout.blocks().filter_map(|block| function.layout.last_inst(block)))
    {
        if let InstructionData::Brif { arg, blocks, .. } = function.dfg.insts[branch]
            && let [Some(yes), Some(no)] =
                blocks.map(|call| way(function, call.block(&function.dfg.value_lists)))
            && yes.end == no.end
        {
            replace(function, branch, arg, [yes, no]);
        }
    }
}

/// Only one branch leads to such a block: where paths meet, they jump.
fn way(ir::Function { stencil, .. }: &ir::Function, block: ir::Block) -> Option<Way> {
    use Opcode::*;
    let (dfg, layout) = (&stencil.dfg, &stencil.layout);
    let InstructionData::Jump { destination, .. } = dfg.insts[layout.last_inst(block)?] else { return None };
    let steps = Vec::from_iter(layout.block_insts(block).filter(|step| dfg.insts[*step].opcode() != Jump));
    let work = steps.iter().map(|step| match dfg.insts[*step].opcode() {
        Iconst | Ireduce => Some(0),
        Iadd | Isub | Imul | Band | Bor | Bxor | Ishl | Sshr | Ushr | Sextend | Uextend | Icmp => Some(1),
        _ => None,
    });
    let is_cheap = work.sum::<Option<usize>>()? <= LONGEST_WAY;
    let values = destination.args(&dfg.value_lists).filter_map(|argument| argument.as_value()).collect();
    (is_cheap && !layout.is_cold(block) && dfg.block_params(block).is_empty()).then(|| Way {
        block,
        steps,
        end: destination.block(&dfg.value_lists),
        values,
    })
}

fn replace(function: &mut ir::Function, branch: ir::Inst, condition: ir::Value, [yes, no]: [Way; 2]) {
    let pairs = || yes.values.iter().copied().zip(no.values.iter().copied());
    let choices = || pairs().filter(|(one, other)| one != other);
    if choices().count() > MOST_CHOICES || choices().any(|(one, _)| !function.dfg.value_type(one).is_int()) {
        return;
    }
    for way in [&yes, &no] {
        for &step in &way.steps {
            function.layout.remove_inst(step);
            function.layout.insert_inst(step, branch);
        }
        function.layout.last_inst(way.block).into_iter().for_each(|jump| function.layout.remove_inst(jump));
        function.layout.remove_block(way.block);
    }
    let mut cursor = FuncCursor::new(function).at_inst(branch);
    let choose = |(one, other)| if one == other { one } else { cursor.ins().select(condition, one, other) };
    let chosen = Vec::from_iter(pairs().map(choose).map(BlockArg::Value));
    cursor.ins().jump(yes.end, &chosen);
    cursor.remove_inst();
}
