//! The changes that the build makes to what LALRPOP writes.

use std::collections::BTreeMap;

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
        .and_then(|made| with_entries(&made))
}

/// Gives the parser two functions that need the tables which LALRPOP keeps private. `drive` hands them to didact's
/// own loop. `advance` only recognises, on a stack that its caller holds: the search for a repair tries thousands
/// of tokens with it.
fn with_entries(made: &str) -> Option<String> {
    let (before, after) = made.split_once("pub struct ")?;
    let parser = after.split_once(' ')?.0;
    let own = before.split_once("goto(state:")?.0.rsplit_once("fn ")?.1;
    let (gates, passes) = (gated_reductions(made), passing_reductions(made));
    let before =
        ["goto(", "token_to_integer<", "token_to_symbol<"].iter().fold(before.to_string(), |text, name| {
            text.replace(&format!("fn {own}{name}"), &format!("#[inline] fn {own}{name}"))
        });
    Some(format!(
        "{before}impl {parser} {{
        pub fn drive<'a, 't>(tree: &'t SyntaxContext<'a>, tokens: Scanner<'a, 't>) -> Result<ast::built::Program<'a>, Box<Scanner<'a, 't>>> {{
            let parser = {own}StateMachine {{ tree, {own}phantom: core::marker::PhantomData }};
            crate::front::syntax::driver::drive(parser, tokens, |token| Lexeme::spanned(token).1, &{passes:?})
        }}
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

/// The text of each function whose name is a word and a number, by that number.
fn numbered<'m>(made: &'m str, word: &str) -> BTreeMap<usize, &'m str> {
    let function = |text: &'m str| Some((number_at(text.trim_start_matches('_').strip_prefix(word)?)?, text));
    made.split("fn _").filter_map(function).collect()
}

fn number_at(text: &str) -> Option<usize> {
    text[..text.find(|letter: char| !letter.is_ascii_digit())?].parse().ok()
}

/// A function, and the actions that it calls in any way.
fn with_actions<'m>(function: &'m str, actions: &BTreeMap<usize, &'m str>) -> Vec<&'m str> {
    let calls = function.split_once('\n').map_or("", |(_, rest)| rest).split("_action").skip(1);
    let called = calls.filter_map(|call| actions.get(&number_at(call)?));
    std::iter::once(function).chain(called.flat_map(|action| with_actions(action, actions))).collect()
}

/// The arms of a `match` from a reduction's number to the lists of options that its action always needs one of.
fn gated_reductions(made: &str) -> String {
    let (actions, mut arms) = (numbered(made, "action"), String::new());
    for (reduction, function) in numbered(made, "reduce") {
        let needs =
            with_actions(function, &actions).into_iter().flat_map(|body| body.split("tree.needs(").skip(1));
        let lists =
            needs.filter_map(|rest| rest.split_once("], at,")).filter(|(list, _)| !list.contains(']'));
        let gates: Vec<String> = lists.map(|(list, _)| format!("{list}]")).collect();
        if !gates.is_empty() {
            arms += &format!("{reduction} => &[{}], ", gates.join(", "));
        }
    }
    arms
}

/// By reduction, the nonterminal that it makes if it takes one value and gives that same one.
fn passing_reductions(made: &str) -> Vec<Option<usize>> {
    let (actions, reductions) = (numbered(made, "action"), numbered(made, "reduce"));
    let body =
        |function: &'_ str| Some(function.split_once("\n{\n")?.1.split_once("\n}\n")?.0.trim().to_string());
    // An action either is a parameter's name, or is LALRPOP's own and joins others that have been inlined.
    let does_nothing = |action: &&str| {
        body(action).is_some_and(|body| {
            let is_name = !body.starts_with(char::is_uppercase)
                && body.chars().all(|own| own.is_alphanumeric() || own == '_');
            is_name && action.contains(&format!("(_, {body}, _)"))
                || body.starts_with("let _") && body.contains("_start0 = ")
        })
    };
    let passes = |function: &&str| {
        let made = number_at(body(function)?.rsplit_once("\n(1, ")?.1)?;
        let called = &with_actions(function, &actions)[1..];
        (!called.is_empty() && called.iter().all(does_nothing)).then_some(made)
    };
    // Those that end a parse have no function of their own, so another table is counted.
    let count = made.matches("_state_machine::SimulatedReduce::").count();
    (0..count).map(|reduction| reductions.get(&reduction).and_then(passes)).collect()
}
