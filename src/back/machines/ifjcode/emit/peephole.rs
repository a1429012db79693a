//! Improvements to straight runs of instructions. None changes what a program writes, or how it ends.

use super::code::{Line, Operand, Texts};
use super::liveness::{self, Set, Tracked};
use crate::back::machines::ifjcode::Edition;
use crate::back::machines::ifjcode::table::Opcode;
use crate::base::number::div_floor;

/// Whether a jump is taken, if that is known.
pub fn outcome(line: &Line) -> Option<bool> {
    match line.opcode {
        Opcode::Jump => Some(true),
        Opcode::JumpIfEqual => equal(line.operands[1], line.operands[2]),
        Opcode::JumpUnlessEqual => equal(line.operands[1], line.operands[2]).map(|equal| !equal),
        _ => None,
    }
}

fn equal(a: Operand, b: Operand) -> Option<bool> {
    let both_texts = matches!((a, b), (Operand::Text(_), Operand::Text(_)));
    (a.is_constant() && b.is_constant() && !both_texts).then_some(a == b)
}

/// The value that an instruction stores, if it is a constant or one of its sources.
fn result(line: &Line, texts: &Texts) -> Option<Operand> {
    use Operand::{Bool, Int, Text};
    Some(match (line.opcode, line.operands[1], line.operands[2]) {
        (Opcode::Move, a, _) => a,
        (Opcode::Add, Int(a), Int(b)) => Int(a.wrapping_add(b)),
        (Opcode::Subtract, Int(a), Int(b)) => Int(a.wrapping_sub(b)),
        (Opcode::Multiply, Int(a), Int(b)) => Int(a.wrapping_mul(b)),
        (Opcode::DivideInts, Int(a), Int(b)) if b != 0 => Int(div_floor(a, b)),
        (Opcode::DivideTowardsZero, Int(a), Int(b)) if b != 0 => Int(a.wrapping_div(b)),
        (Opcode::Add, a, Int(0)) | (Opcode::Add, Int(0), a) => a,
        (Opcode::Multiply, a, Int(1)) | (Opcode::Multiply, Int(1), a) => a,
        (Opcode::Less, Int(a), Int(b)) | (Opcode::Greater, Int(b), Int(a)) => Bool(a < b),
        (Opcode::Equal, a, b) => Bool(equal(a, b)?),
        (Opcode::Length, Text(a), _) => Int(texts.get(a).len() as i64),
        (Opcode::CodeAt, Text(a), Int(b)) => Int((*texts.get(a).get(usize::try_from(b).ok()?)?).into()),
        _ => return None,
    })
}

/// Between labels, reads the source of a `MOVE` in place of its destination, and folds what becomes constant.
pub fn propagate(code: &mut Vec<Line>, texts: &Texts) {
    const REMEMBERED: usize = 16;
    const LONGEST_REPEATED: usize = 200;
    let mut copies: Vec<(Operand, Operand)> = Vec::new();
    code.retain_mut(|line| {
        let starts_with_array = line.starts_with_array();
        for (position, source) in line.sources_mut().iter_mut().enumerate() {
            if let Some(&(_, original)) = copies.iter().find(|(copy, _)| copy == source)
                && !(starts_with_array && position == 0 && original.is_constant())
            {
                *source = original;
            }
        }
        match outcome(line) {
            Some(true) => *line = Line::new(Opcode::Jump, [line.operands[0]], line.span),
            Some(false) => return false,
            None => {}
        }
        if matches!(line.opcode, Opcode::Mark | Opcode::Call) {
            copies.clear();
        }
        let Some(destination) = line.destination() else { return true };
        let value = result(line, texts);
        if value == Some(destination) {
            return false;
        }
        copies.retain(|(copy, original)| *copy != destination && *original != destination);
        if let Some(value) = value {
            *line = Line::new(Opcode::Move, [destination, value], line.span);
            if copies.len() == REMEMBERED {
                copies.remove(0);
            }
            if !matches!(value, Operand::Text(text) if texts.get(text).len() > LONGEST_REPEATED) {
                copies.push((destination, value));
            }
        }
        true
    });
}

/// Removes what computes a value that is never read, and a `MOVE` of a value that was computed just for it.
pub fn remove_dead_stores(code: &mut Vec<Line>, labels: u32, tracked: &Tracked) {
    let liveness = liveness::analyse(code, labels, tracked);
    let (mut live, mut first_kept) = (Set::default(), code.len());
    for at in (0..code.len()).rev() {
        let line = code[at];
        live = liveness.after(&line, live);
        let is_dead = |operand| tracked.member(operand).is_some_and(|member| !live.contains(member));
        if line.is_pure() && is_dead(line.operands[0]) {
            continue;
        }
        if let (Opcode::Move, [to, from, _], [.., previous]) = (line.opcode, line.operands, &mut code[..at])
            && previous.destination() == Some(from)
            && is_dead(from)
        {
            previous.operands[0] = to;
            continue;
        }
        live = liveness.before(&line, live);
        first_kept -= 1;
        code[first_kept] = line;
    }
    code.drain(..first_kept);
}

/// What `WRITE` makes of a constant.
fn written(constant: Operand, texts: &Texts, edition: Edition) -> Option<Vec<u8>> {
    Some(match constant {
        Operand::Nil => edition.nil_text().to_vec(),
        Operand::Bool(value) => value.to_string().into_bytes(),
        Operand::Int(value) => value.to_string().into_bytes(),
        Operand::Float(value) => edition.float_text(value).into_bytes(),
        Operand::Text(text) => texts.get(text).to_vec(),
        _ => return None,
    })
}

/// Writes constants with one instruction, if nothing that shows happens between them.
pub fn merge_writes(code: &mut Vec<Line>, texts: &mut Texts, edition: Edition) {
    let mut open = None;
    code.retain_mut(|line| {
        let bytes =
            if line.opcode == Opcode::Write { written(line.operands[0], texts, edition) } else { None };
        match (bytes, open) {
            (Some(bytes), Some(Operand::Text(text))) => {
                texts.append(text, &bytes);
                return false;
            }
            (Some(bytes), _) if bytes.is_empty() => return false,
            (Some(bytes), _) => line.operands[0] = *open.insert(texts.add(bytes)),
            (None, _) => open = open.filter(|_| line.is_pure()),
        }
        true
    });
}
