//! Improves the code of a stack machine without changing what it does or where it faults. Each step
//! takes linear time, and none makes a routine fall into the next one.

use super::code::{Code, Item, Mark, StackInstruction};

pub fn improve<I: StackInstruction>(code: &mut Code<I>) {
    thread_jumps(code);
    remove_unreachable(code);
    remove_short_jumps(code);
    remove_unreachable(code);
    replace_idioms(code);
}

/// For each mark, the position of the first item that does something when control gets there.
fn landings<I: StackInstruction>(code: &Code<I>) -> Vec<usize> {
    let (mut landings, mut next) = (vec![0; code.mark_count()], code.items.len());
    for (position, &item) in code.items.iter().enumerate().rev() {
        match item {
            Item::Here(mark) => landings[mark.index()] = next,
            Item::Comment(_) => {}
            _ => next = position,
        }
    }
    landings
}

/// A jump to a jump goes to the end of the chain, and a jump to a return becomes that return.
/// A call keeps its routine's name.
fn thread_jumps<I: StackInstruction>(code: &mut Code<I>) {
    let landings = landings(code);
    let mut ends: Vec<Option<Mark>> = vec![None; code.mark_count()];
    for position in 0..code.items.len() {
        let (Item::Jump(mut mark) | Item::Branch(mut mark)) = code.items[position] else { continue };
        if code.name(mark).is_some() {
            continue;
        }
        // A mark on the chain is its own end for now, which stops the search in a loop of jumps.
        let mut chain = Vec::new();
        while let (None, Some(&Item::Jump(next))) =
            (ends[mark.index()], code.items.get(landings[mark.index()]))
        {
            ends[mark.index()] = Some(mark);
            chain.push(std::mem::replace(&mut mark, next));
        }
        let end = ends[mark.index()].unwrap_or(mark);
        chain.iter().for_each(|passed| ends[passed.index()] = Some(end));
        code.items[position] = match (code.items[position], code.items.get(landings[end.index()])) {
            (Item::Branch(_), _) => Item::Branch(end),
            (_, Some(&exit @ Item::Do(_))) if exit.ends_flow() => exit,
            _ => Item::Jump(end),
        };
    }
}

/// Also removes the marks that nothing uses, since a mark splits an idiom.
fn remove_unreachable<I: StackInstruction>(code: &mut Code<I>) {
    let (positions, length) = code.addresses(|_| 1);
    let (mut reached, mut used) = (vec![false; length], vec![false; code.mark_count()]);
    let mut pending = vec![0];
    while let Some(position) = pending.pop() {
        if position < length && !std::mem::replace(&mut reached[position], true) {
            let item = code.items[position];
            if let Some(mark) = item.target() {
                used[mark.index()] = true;
                pending.push(positions[mark.index()]);
            }
            pending.extend((!item.ends_flow()).then_some(position + 1));
        }
    }
    let mut reached = reached.into_iter();
    code.items.retain(|item| {
        reached.next() == Some(true) && !matches!(item, Item::Here(mark) if !used[mark.index()])
    });
}

/// Drops a jump to the next instruction, and inverts a test that only skips a jump.
fn remove_short_jumps<I: StackInstruction>(code: &mut Code<I>) {
    let (landings, old) = (landings(code), std::mem::take(&mut code.items));
    let after = |position: usize| (position + 1..old.len()).find(|&next| !old[next].is_transparent());
    let mut absorbed = None;
    for (position, &item) in old.iter().enumerate() {
        let follows = |mark: Mark, position| {
            code.name(mark).is_none() && after(position) == Some(landings[mark.index()])
        };
        match item {
            _ if absorbed == Some(position) => {}
            Item::Jump(mark) if follows(mark, position) => {}
            Item::Branch(mark)
                if let Some(next) =
                    (position + 1..old.len()).find(|&next| !matches!(old[next], Item::Comment(_)))
                    && let Item::Jump(far) = old[next]
                    && follows(mark, next) =>
            {
                code.items.extend(I::NOT.iter().copied().map(Item::Do).chain([Item::Branch(far)]));
                absorbed = Some(next);
            }
            _ => code.items.push(item),
        }
    }
}

fn replace_idioms<I: StackInstruction>(Code { items, .. }: &mut Code<I>) {
    let mut done = 0;
    for position in 0..items.len() {
        items[done] = items[position];
        done += 1;
        while let Some((length, cheaper)) = I::cheaper(&items[..done]) {
            items[done - length..][..cheaper.len()].copy_from_slice(&cheaper);
            done -= length - cheaper.len();
        }
    }
    items.truncate(done);
}
