//! The two changes that the build makes to what LALRPOP writes.

use std::collections::HashMap;

/// LALRPOP keeps the whole error of a `!` on its stack, which makes every entry three times as large
/// and gives it a destructor. The builder takes the error instead, and the stack holds a number.
const RECOVERY_TYPE: &str = "lalrpop_util::ErrorRecovery<u32, Lexeme, std::convert::Infallible>";

/// Replaces [`RECOVERY_TYPE`]. Gives `None` unless both the type and the place that makes one are found.
pub fn patch(made: &str) -> Option<String> {
    const MAKING: &str = "(recovery)\n";
    // LALRPOP starts its own names with as many underscores as it takes to make them unique.
    let pieces: Vec<&str> = made.split(RECOVERY_TYPE).map(|piece| piece.trim_end_matches('_')).collect();
    (pieces.len() > 1 && made.matches(MAKING).count() == 1)
        .then(|| pieces.join("usize").replace(MAKING, "(self.tree.recovering(recovery))\n"))
        .and_then(|made| with_recogniser(&made))
}

/// Gives the parser a function that only recognises, on a stack that its caller holds. LALRPOP has the tables for
/// that, but keeps them private. The search for a repair tries thousands of tokens with it.
fn with_recogniser(made: &str) -> Option<String> {
    let (before, after) = made.split_once("pub struct ")?;
    let parser = after.split_once(' ')?.0;
    let own = before.split_once("goto(state:")?.0.rsplit_once("fn ")?.1;
    let gates = gated_reductions(made);
    Some(format!(
        "{before}impl {parser} {{
        pub fn advance(stack: &mut Vec<i16>, kind: Option<u16>, allows: &dyn Fn(&[usize]) -> bool) -> bool {{
            let nothing = core::marker::PhantomData::<(&(), &())>;
            let column = kind.map(|kind| {own}token_to_integer(&Lexeme::of_kind(kind), nothing));
            loop {{
                let top = stack[stack.len() - 1];
                let action = match column {{
                    Some(column) => column.map_or(0, |column| {own}action(top as _, column)),
                    None => {own}EOF_ACTION[top as usize],
                }};
                if action >= 0 {{ stack.push(i16::from(action) - 1); return action > 0; }}
                let gates: &[&[usize]] = match -(action + 1) {{ {gates} _ => &[] }};
                if !gates.iter().all(|options| allows(options)) {{ return false; }}
                let {own}state_machine::SimulatedReduce::Reduce {{ states_to_pop, nonterminal_produced }} =
                    {own}simulate_reduce(-(action + 1), nothing) else {{ return true }};
                stack.truncate(stack.len() - states_to_pop);
                stack.push({own}goto(stack[stack.len() - 1] as _, nonterminal_produced).into());
            }}
        }} }}\npub struct {after}"
    ))
}

/// The arms of a `match` from a reduction's number to the lists of options that its action always needs one of.
fn gated_reductions(made: &str) -> String {
    let number_after =
        |text: &str| text[..text.find(|letter: char| !letter.is_ascii_digit())?].parse::<usize>().ok();
    let functions = |kind: &'static str| {
        made.split("fn _").filter_map(move |body| {
            Some((number_after(body.trim_start_matches('_').strip_prefix(kind)?)?, body))
        })
    };
    let actions: HashMap<usize, &str> = functions("action").collect();
    let mut arms = String::new();
    for (reduction, body) in functions("reduce") {
        let (mut pending, mut gates) = (vec![body], Vec::new());
        while let Some(body) = pending.pop() {
            let calls = body.split_once('\n').map_or("", |(_, rest)| rest).split("_action").skip(1);
            pending.extend(calls.filter_map(|call| actions.get(&number_after(call)?)));
            let needs = body.split("tree.needs(").skip(1).filter_map(|rest| rest.split_once("], at,"));
            gates.extend(needs.filter(|(list, _)| !list.contains(']')).map(|(list, _)| format!("{list}]")));
        }
        if !gates.is_empty() {
            arms += &format!("{reduction} => &[{}], ", gates.join(", "));
        }
    }
    arms
}
