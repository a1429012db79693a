//! Checks the table `open` against the grammar and the syntax tree, so that no hint is silently without effect.

use super::declarations::Declarations;
use super::file::{File, Outcome};
use super::grammar::{self, Action, Grammar};
use super::table::Value;
use super::words::{Sort, Words};

/// The words of a pattern that are no constructors, each with its number of parts if that is fixed.
const OPERATORS: [(&str, Option<usize>); 9] = [
    ("_", Some(0)),
    ("None", Some(0)),
    ("same", Some(0)),
    ("all", None),
    ("not", Some(1)),
    ("inside", Some(1)),
    ("last", Some(1)),
    ("then", Some(2)),
    ("without", Some(2)),
];

pub fn check(rules: &Value, grammar: &Grammar, ast: &Declarations) -> Outcome<()> {
    let open = &rules["open"];
    let listed = |key: &str| open.get(key).map_or(&[][..], Value::items);
    match listed("integers") {
        [] => {}
        [low, high] if low.integer() <= 0 && high.integer() >= 127 => {}
        [first, ..] => {
            return Err(first.mistake("this is not a range").help("write `[low, high]`, holding 0 to 127"));
        }
    }
    let alternatives = || grammar.rules.iter().flat_map(|rule| &rule.alternatives);
    if let Some(part) = listed("alternatives")
        .iter()
        .find(|part| !alternatives().any(|alternative| alternative.text.contains(part.text())))
    {
        return Err(part.mistake("no alternative of the grammar has this text").help("copy a part of one"));
    }
    listed("trees").iter().try_for_each(|tree| {
        let file = File { path: "the pattern".into(), text: tree.text().to_string() };
        let parsed = Words::new(&file, false).and_then(|mut words| {
            let pattern = grammar::action(&mut words)?;
            if words.peek().sort == Sort::End { Ok(pattern) } else { Err(words.unexpected("its end")) }
        });
        let malformed =
            |_| tree.mistake("this is not a pattern").help("write it as `Binary(Unary, \"+\")` is");
        check_names(&parsed.map_err(malformed)?, tree, ast, &rules["options"])
    })
}

fn check_names(pattern: &Action, tree: &Value, ast: &Declarations, options: &Value) -> Outcome<()> {
    let check = |part| check_names(part, tree, ast, options);
    let (word, parts) = match pattern {
        Action::List(_, items) => return items.iter().try_for_each(|(_, item)| check(item)),
        Action::Word(word) => (word, &[][..]),
        Action::Call(word, parts) => (word, &parts[..]),
    };
    let cases = ast.0.iter().flat_map(|owner| owner.cases.iter().map(|case| &case.name).chain([&owner.name]));
    let known = || cases.clone().map(String::as_str).chain(OPERATORS.map(|(name, _)| name));
    if word.sort != Sort::Quoted && !known().any(|name| name == word.text) {
        return Err(tree
            .mistake(format!("there is no constructor `{}`", word.text))
            .choices(word.text, known()));
    }
    if let Some((name, Some(count))) = OPERATORS.into_iter().find(|(name, _)| *name == word.text)
        && count != parts.len()
    {
        let message = format!("`{name}` cannot have {} parts", parts.len());
        return Err(tree.mistake(message).help(format!("give it {count}")));
    }
    let is_option =
        |part: &Action| matches!(part, Action::Word(name) if options.get(&name.value()).is_some());
    if word.text == "without" && !is_option(&parts[0]) {
        return Err(tree
            .mistake("`without` must start with an option")
            .help("write a key of `options`, in quotes"));
    }
    parts.iter().try_for_each(check)
}
