//! An editor's questions, put to the same analysis that answers the language server's.

use serde_json::{Value, json};

use super::File;
use crate::front::index::Sort;
use crate::pipeline::{self, Settings};
use crate::tools::analysis::{Colour, Completion};

pub fn check(file: &File) -> Value {
    let mut diagnostics = Vec::new();
    pipeline::check(&file.source, file.kind, Settings::default(), &mut diagnostics);
    diagnostics.iter().map(|diagnostic| file.diagnostic(diagnostic)).collect()
}

fn sort_name(sort: Sort) -> String {
    format!("{sort:?}").to_lowercase()
}

pub fn colours(file: &File) -> Value {
    let name = |colour| match colour {
        Colour::Named(sort) => sort_name(sort),
        // Such a word is coloured as the language server has it.
        Colour::Constant => "keyword".to_string(),
        _ => format!("{colour:?}").to_lowercase(),
    };
    let words = file.analysis().colours();
    words
        .filter_map(|word| file.ends(word.span).map(|[from, to]| json!([from, to, name(word.colour)])))
        .collect()
}

pub fn hover(file: &File, at: &Value) -> Value {
    let Some(hover) = file.analysis().hover(file.offset(at)) else { return Value::Null };
    let meanings =
        hover.meanings.iter().map(|(signature, about)| json!({ "signature": signature, "about": about }));
    file.range_with(hover.span, "meanings", Value::from_iter(meanings))
}

pub fn complete(file: &File, at: &Value) -> Value {
    let (typed, completions) = file.analysis().completions(file.offset(at));
    let item = |Completion { text, sort, signature, about }| json!({ "text": text, "sort": sort.map(sort_name), "signature": signature, "about": about });
    file.range_with(typed, "items", Value::from_iter(completions.into_iter().map(item)))
}

pub fn definition(file: &File, at: &Value) -> Value {
    file.analysis().definitions(file.offset(at)).into_iter().map(|span| file.range(span)).collect()
}
