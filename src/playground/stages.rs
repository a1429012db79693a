//! The stages of a compilation as `didact show` writes them, each line with its place in the source.

use serde_json::{Value, json};

use super::{Answer, File};
use crate::back::Target;
use crate::base::source::Span;
use crate::pipeline::{self, Kind, Settings};
use crate::tools::show::outlines::Tree;
use crate::tools::show::{code, tokens, tree};

pub fn stage(file: &File, question: &Value) -> Answer {
    let Kind::Source(dialect) = file.kind else { return Err("assembly has no stages".to_string()) };
    let settings = Settings {
        machine: question["machine"].as_str().map(Target::chosen).transpose()?,
        optimize: question["optimize"] == true,
        annotate: true,
        annotate_fully: true,
        debug: false,
    };
    let (source, mut lines, mut diagnostics, mut machine) = (&file.source, Vec::new(), Vec::new(), None);
    let each = &mut |text: &str, span: Option<Span>| {
        lines.push(match span.and_then(|span| file.ends(span)) {
            Some([from, to]) => json!([text, from, to]),
            None => json!([text]),
        });
        Ok(())
    };
    let mut tree = |which: Tree| {
        let outline = which.outline(source, dialect, settings, &mut diagnostics);
        outline.map(|outline| tree::lines(each, &outline, source))
    };
    // Nothing that takes the lines can fail.
    let _ = match question["stage"].as_str().unwrap_or_default() {
        "ast" => tree(Tree::Syntax),
        "scopes" => tree(Tree::Scopes),
        "typed" => tree(Tree::Typed),
        "tokens" => Some(tokens::lines(each, source, dialect)),
        "code" => pipeline::emit(source, file.kind, settings, &mut diagnostics).map(|(assembly, target)| {
            machine = Some(target.name);
            code::lines(each, &assembly, target, source)
        }),
        other => return Err(format!("there is no stage `{other}`")),
    };
    let diagnostics = Value::from_iter(diagnostics.iter().map(|diagnostic| file.diagnostic(diagnostic)));
    let mut stage = Value::from_iter([("lines", lines.into()), ("diagnostics", diagnostics)]);
    machine.into_iter().for_each(|name| stage["machine"] = name.into());
    Ok(stage)
}
