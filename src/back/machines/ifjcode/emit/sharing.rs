//! Register allocation, where a register costs a `DEFVAR`: variables that are never live together
//! share one. The two sides of a `MOVE` are tried first, because that removes the `MOVE` too.

use super::code::Line;
use super::liveness::{self, Set, Tracked};
use crate::back::machines::ifjcode::table::Opcode;

/// Variables that share the name of the first of them.
#[derive(Clone, Copy, Default)]
struct Group {
    members: Set,
    /// The variables that are live where a member is stored to.
    conflicts: Set,
}

pub fn share_variables(code: &mut Vec<Line>, labels: u32, tracked: &Tracked) {
    let mut groups = vec![Group::default(); tracked.count()];
    groups.iter_mut().enumerate().for_each(|(member, group)| group.members.insert(member));
    let liveness = liveness::analyse(code, labels, tracked);
    // Callers store to every parameter, by its own name.
    for parameter in tracked.parameters.members() {
        groups[parameter].conflicts = tracked.parameters.union(liveness.at_entry);
    }
    let (mut live, mut moves) = (Set::default(), Vec::new());
    for line in code.iter().rev() {
        live = liveness.after(line, live);
        if let Some(stored) = line.destination().and_then(|destination| tracked.member(destination)) {
            let mut others = live;
            if let (Opcode::Move, Some(source)) = (line.opcode, tracked.member(line.operands[1])) {
                others.remove(source);
                moves.push((stored, source));
            }
            groups[stored].conflicts = groups[stored].conflicts.union(others);
        }
        live = liveness.before(line, live);
    }

    let mut leaders: Vec<usize> = (0..tracked.count()).collect();
    let all_pairs = (0..tracked.count()).flat_map(|second| (0..second).map(move |first| (first, second)));
    for (a, b) in moves.into_iter().chain(all_pairs) {
        let (first, second) = (leaders[a].min(leaders[b]), leaders[a].max(leaders[b]));
        let (kept, joining) = (groups[first], groups[second]);
        if first != second && !kept.conflicts.meets(joining.members) && !joining.conflicts.meets(kept.members)
        {
            groups[first] = Group {
                members: kept.members.union(joining.members),
                conflicts: kept.conflicts.union(joining.conflicts),
            };
            joining.members.members().for_each(|member| leaders[member] = first);
        }
    }

    code.retain_mut(|line| {
        for operand in &mut line.operands {
            *operand = tracked.member(*operand).map_or(*operand, |member| tracked.variable(leaders[member]));
        }
        line.opcode != Opcode::Move || line.operands[0] != line.operands[1]
    });
}
