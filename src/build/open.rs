//! Checks the table `open` against the grammar and the syntax tree, so that no hint is silently without effect.

use super::declarations::Declarations;
use super::file::{File, Outcome};
use super::grammar::{self, Action, Grammar};
use super::table::Value;
use super::words::{Sort, Words};

pub fn check(open: &Value, grammar: &Grammar, ast: &Declarations) -> Outcome<()> {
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
        check_names(&parsed.map_err(malformed)?, tree, ast)
    })
}

fn check_names(pattern: &Action, tree: &Value, ast: &Declarations) -> Outcome<()> {
    let (word, parts) = match pattern {
        Action::List(_, items) => return items.iter().try_for_each(|(_, item)| check_names(item, tree, ast)),
        Action::Word(word) => (word, &[][..]),
        Action::Call(word, parts) => (word, &parts[..]),
    };
    let cases = ast.0.iter().flat_map(|owner| owner.cases.iter().map(|case| &case.name).chain([&owner.name]));
    let known = || cases.clone().map(String::as_str).chain(["_", "None", "last"]);
    if word.sort != Sort::Quoted && !known().any(|name| name == word.text) {
        return Err(tree
            .mistake(format!("there is no constructor `{}`", word.text))
            .choices(word.text, known()));
    }
    parts.iter().try_for_each(|part| check_names(part, tree, ast))
}
