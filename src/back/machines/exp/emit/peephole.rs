//! The course's peephole pass, which removes `noop`s and merges labels that stand together. This one
//! also sends a jump to a jump straight on, and drops lines that nothing can reach.

use foldhash::{HashMap, HashSet};

use super::code::{Instruction, Line};

fn target<'i>(instruction: &'i mut Instruction) -> Option<&'i mut u32> {
    match instruction {
        Instruction::Jump(label) | Instruction::JumpIf(_, _, label) => Some(label),
        _ => None,
    }
}

pub fn improve(code: &mut Vec<Line>) {
    code.retain(|(instruction, _)| !matches!(instruction, Instruction::Noop));
    // What the first round removes can bring more labels together.
    for _ in 0..2 {
        redirect(code);
        remove_needless(code);
    }
}

/// Makes each jump go to the last of the labels that stand together, or to where a jump there goes.
fn redirect(code: &mut [Line]) {
    let (mut ends, mut end) = (HashMap::default(), None);
    for (instruction, _) in code.iter().rev() {
        match *instruction {
            Instruction::Label(label) => drop(ends.insert(label, *end.get_or_insert(label))),
            Instruction::Jump(label) => end = Some(ends.get(&label).copied().unwrap_or(label)),
            _ => end = None,
        }
    }
    for label in code.iter_mut().filter_map(|(instruction, _)| target(instruction)) {
        *label = ends[label];
    }
}

fn remove_needless(code: &mut Vec<Line>) {
    let used: HashSet<u32> =
        code.iter_mut().filter_map(|(instruction, _)| target(instruction).copied()).collect();
    let (mut kept, mut reachable) = (Vec::<Line>::with_capacity(code.len()), true);
    for &(instruction, span) in code.iter() {
        if let Instruction::Label(label) = instruction {
            if !used.contains(&label) {
                continue;
            }
            reachable = true;
            match kept[..] {
                [.., (Instruction::Jump(next), _)] if next == label => drop(kept.pop()),
                [.., (Instruction::JumpIf(truth, sense, next), span), (Instruction::Jump(far), _)]
                    if next == label =>
                {
                    kept.truncate(kept.len() - 2);
                    kept.push((Instruction::JumpIf(truth, !sense, far), span));
                }
                _ => {}
            }
        }
        // The main program always ends in `stop`.
        if reachable || matches!(instruction, Instruction::Stop) {
            kept.push((instruction, span));
        }
        reachable &= !matches!(instruction, Instruction::Jump(_) | Instruction::Return);
    }
    *code = kept;
}
