//! The basic blocks of a stretch of code, in an order in which only the jumps that close loops go back.

use std::ops::Range;

use crate::back::vm::Instruction;

pub struct Block {
    pub code: Range<usize>,
    /// For the head of a loop: the position of the last block that jumps back to it.
    pub loop_end: Option<usize>,
}

/// The blocks of `region` that `entry` leads to, in reverse postorder.
pub fn blocks(code: &[Instruction], region: &Range<usize>, entry: usize) -> Vec<Block> {
    let mut starts = vec![entry, region.end];
    for address in region.clone().filter(|address| !code[*address].successors(*address).eq([address + 1])) {
        starts.extend(
            code[address].successors(address).chain([address + 1]).filter(|next| region.contains(next)),
        );
    }
    starts.sort_unstable();
    starts.dedup();
    let number = |address: usize| starts.partition_point(|start| *start < address);
    // In ascending order. The search takes the last first, which puts a loop's body before what follows the loop.
    let successors = |block: usize| {
        let last = starts[block + 1] - 1;
        let mut next: Vec<usize> =
            code[last].successors(last).filter(|next| region.contains(next)).map(number).collect();
        next.sort_unstable();
        next
    };

    let (mut order, mut seen) = (Vec::new(), vec![false; starts.len()]);
    let mut path = vec![(number(entry), successors(number(entry)))];
    seen[number(entry)] = true;
    while let Some((block, rest)) = path.last_mut() {
        match rest.pop() {
            Some(next) if std::mem::replace(&mut seen[next], true) => {}
            Some(next) => path.push((next, successors(next))),
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }

    let (mut blocks, mut positions) = (Vec::<Block>::new(), vec![None; starts.len()]);
    for (position, block) in order.into_iter().rev().enumerate() {
        positions[block] = Some(position);
        blocks.push(Block { code: starts[block]..starts[block + 1], loop_end: None });
        for head in successors(block).into_iter().filter_map(|next| positions[next]) {
            blocks[head].loop_end = Some(position);
        }
    }
    blocks
}
