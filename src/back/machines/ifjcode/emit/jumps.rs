//! Straightens a function's control flow. A `LABEL` takes a step when it runs, so labels count too.

use super::code::Line;
use super::peephole::outcome;
use crate::back::machines::ifjcode::table::Opcode;

pub fn simplify(code: &mut Vec<Line>, labels: u32) {
    thread(code, labels);
    remove_unreachable(code, labels);
    shorten(code);
    let mut used = vec![false; labels as usize];
    code.iter().filter_map(Line::target).for_each(|label| used[label] = true);
    code.retain(|line| line.mark().is_none_or(|label| used[label]));
}

/// For each label, the position of the last of the labels that stand together with it.
fn positions(code: &[Line], labels: u32) -> Vec<usize> {
    let (mut positions, mut last) = (vec![0; labels as usize], None);
    for (position, line) in code.iter().enumerate().rev() {
        match line.mark() {
            Some(label) => positions[label] = *last.get_or_insert(position),
            None => last = None,
        }
    }
    positions
}

/// Sends each jump straight to where it ends up.
fn thread(code: &mut [Line], labels: u32) {
    // An empty endless loop is a cycle of jumps.
    const MOST_HOPS: usize = 8;
    let positions = positions(code, labels);
    for at in (0..code.len()).rev() {
        let stored = at.checked_sub(1).map(|before| code[before]).filter(|line| line.opcode == Opcode::Move);
        for _ in 0..MOST_HOPS {
            let Some(position) = code[at].target().map(|label| positions[label]) else { break };
            code[at].operands[0] = code[position].operands[0];
            let Some(&(mut next)) = code.get(position + 1) else { break };
            let always = code[at].opcode == Opcode::Jump;
            if let Some(Line { operands: [variable, value, _], .. }) =
                stored.filter(|_| always && next.target().is_some())
            {
                next.sources_mut()
                    .iter_mut()
                    .filter(|source| **source == variable)
                    .for_each(|source| *source = value);
            }
            match next.opcode {
                Opcode::Return | Opcode::Exit if always => code[at] = Line { span: code[at].span, ..next },
                _ if outcome(&next) == Some(true) => code[at].operands[0] = next.operands[0],
                _ => break,
            }
        }
    }
}

fn remove_unreachable(code: &mut Vec<Line>, labels: u32) {
    let positions = positions(code, labels);
    let (mut reached, mut pending) = (vec![false; code.len()], vec![0]);
    while let Some(mut at) = pending.pop() {
        while at < code.len() && !std::mem::replace(&mut reached[at], true) {
            pending.extend(code[at].target().map(|label| positions[label]));
            if !code[at].goes_on() {
                break;
            }
            at += 1;
        }
    }
    let mut reached = reached.into_iter();
    code.retain(|_| reached.next() == Some(true));
}

/// Removes jumps to the next instruction, and turns a branch over a jump into the opposite branch.
fn shorten(code: &mut Vec<Line>) {
    let mut kept = 0;
    for at in 0..code.len() {
        let line = code[at];
        while let Some(label) = line.mark() {
            match &mut code[..kept] {
                [.., last] if last.target() == Some(label) => {}
                [.., branch, jump] if jump.opcode == Opcode::Jump && branch.target() == Some(label) => {
                    branch.opcode = match branch.opcode {
                        Opcode::JumpIfEqual => Opcode::JumpUnlessEqual,
                        Opcode::JumpUnlessEqual => Opcode::JumpIfEqual,
                        _ => break,
                    };
                    branch.operands[0] = jump.operands[0];
                }
                _ => break,
            }
            kept -= 1;
        }
        code[kept] = line;
        kept += 1;
    }
    code.truncate(kept);
}
