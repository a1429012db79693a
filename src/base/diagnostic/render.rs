//! Diagnostics as text for people and as JSON for tools. No control character of a file gets through.

use std::collections::BTreeMap;
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Origin, Patch, Renderer, Snippet};
use serde_json::{Value, json};

use super::{Diagnostic, Level, Suggestion, printable};
use crate::base::source::{Source, Span};

/// How many bytes of a long line are shown before a span, within it, and after it.
const CONTEXT: u32 = 100;

pub fn level_name(level: Level) -> &'static str {
    match level {
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Fault => "fault",
    }
}

/// The first line of some spans, made safe to print, and where they are in it.
struct Excerpt {
    number: usize,
    text: String,
    places: Vec<Range<usize>>,
}

impl Excerpt {
    fn of(source: &Source, spans: &[Span]) -> Option<Excerpt> {
        let number = source.line_of(*spans.first()?)?;
        let line = source.line(number);
        let clamp = |span: &Span| {
            let start = span.start.clamp(line.start, line.end);
            (start, span.end.clamp(start, line.end).min(start + CONTEXT))
        };
        let (first, last) =
            (spans.iter().map(|span| clamp(span).0).min()?, spans.iter().map(|span| clamp(span).1).max()?);
        let (from, to) = (line.start.max(first.saturating_sub(CONTEXT)), line.end.min(last + CONTEXT));
        let dots = |is_cut: bool| if is_cut { "..." } else { "" };
        // A span may cut a character in two, so each piece between two ends is made printable by itself.
        let mut ends: Vec<u32> =
            spans.iter().flat_map(|span| <[u32; 2]>::from(clamp(span))).chain([from, to]).collect();
        ends.sort_unstable();
        let (mut text, mut offsets) = (dots(from > line.start).to_string(), Vec::new());
        for (start, end) in ends.iter().zip(ends[1..].iter().chain([&to])) {
            offsets.push(text.len());
            text += &printable(source.slice(Span { start: *start, end: *end }));
        }
        let offset = |end: u32| offsets[ends.partition_point(|own| *own < end)];
        let places = spans.iter().map(clamp).map(|(start, end)| offset(start)..offset(end)).collect();
        Some(Excerpt { number, text: text + dots(to < line.end), places })
    }
}

/// Whether two places can be shown in one excerpt.
fn are_near(source: &Source, one: Span, other: Span) -> bool {
    source.line_of(one) == source.line_of(other) && one.start.abs_diff(other.start) <= CONTEXT
}

/// A diagnostic as lines of text, with ANSI colours if `colour` is set.
pub fn text(diagnostic: &Diagnostic, source: &Source, colour: bool) -> String {
    use annotate_snippets::Level as Style;
    let safe = |text: &str| printable(text.as_bytes());
    let style = if diagnostic.is_error() { Style::ERROR } else { Style::WARNING };
    let rule = diagnostic.rule.map(|rule| format!(", {rule}")).unwrap_or_default();
    let title = style.with_name(level_name(diagnostic.level)).primary_title(safe(&diagnostic.message));
    let (name, position) = (safe(&source.name), source.position(diagnostic.span));
    let mut main = Group::with_title(title.id(format!("{}{rule}", diagnostic.kind)));
    main = match marked(diagnostic, source) {
        Some(snippet) => main.element(snippet.path(name.clone())),
        None => main.element(Origin::path(name.clone())),
    };
    main = main.elements(diagnostic.notes.iter().map(|note| Style::NOTE.no_name().message(safe(note))));

    let groups = match (
        diagnostic.suggestions.first().and_then(|first| Some((first, patched(source, first)?))),
        &diagnostic.help,
    ) {
        (Some((suggestion, patch)), help) => {
            let title = Style::HELP.secondary_title(safe(help.as_ref().unwrap_or(&suggestion.message)));
            vec![main, title.element(patch)]
        }
        (None, help) => vec![main.elements(help.iter().map(|help| Style::HELP.message(safe(help))))],
    };
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let text = renderer.term_width(usize::MAX / 2).render(&groups) + "\n";
    // The library counts the column in the excerpt, in which a tab has become spaces and a long line has been cut.
    let (Some((line, column)), Some((title, rest))) = (position, text.split_once('\n')) else { return text };
    let Some((origin, rest)) = rest.split_once('\n') else { return text };
    let arrow = origin.rfind(&format!("{name}:")).map_or(origin, |at| &origin[..at]);
    format!("{title}\n{arrow}{name}:{line}:{column}\n{rest}")
}

/// The lines of a diagnostic's places, in the order of the file. The library folds the empty ones between them away.
fn marked(diagnostic: &Diagnostic, source: &Source) -> Option<Snippet<'static, Annotation<'static>>> {
    let related = diagnostic
        .related
        .iter()
        .map(|(span, label)| (*span, AnnotationKind::Context, Some(printable(label.as_bytes()))));
    let marks = [(diagnostic.span, AnnotationKind::Primary, None)].into_iter().chain(related);
    let mut lines: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    for mark in marks {
        let Some(number) = source.line_of(mark.0) else { continue };
        let others = lines.entry(number).or_default();
        let is_near =
            others.first().is_none_or(|(first, ..): &(Span, _, _)| are_near(source, *first, mark.0));
        others.extend(is_near.then_some(mark));
    }
    let (first, mut text, mut annotations) = (*lines.keys().next()?, String::new(), Vec::new());
    let mut next = first;
    for (number, marks) in lines {
        // A single line between two others is shown.
        if number == next + 1 {
            text += &Excerpt::of(source, &[source.line(next)])?.text;
        }
        text += &"\n".repeat(number - next);
        let excerpt = Excerpt::of(source, &marks.iter().map(|(span, ..)| *span).collect::<Vec<_>>())?;
        for ((_, kind, label), place) in marks.into_iter().zip(excerpt.places) {
            annotations.push(kind.span(text.len() + place.start..text.len() + place.end).label(label));
        }
        (text, next) = (text + &excerpt.text + "\n", number + 1);
    }
    Some(Snippet::source(text).line_start(first).annotations(annotations))
}

/// A suggestion as a changed line, if it stays within one.
fn patched(
    source: &Source,
    Suggestion { edits, .. }: &Suggestion,
) -> Option<Snippet<'static, Patch<'static>>> {
    let spans: Vec<Span> = edits.iter().map(|(span, _)| *span).collect();
    let is_whole = |span: &Span| {
        are_near(source, spans[0], Span { start: span.end, ..*span }) && span.end - span.start <= CONTEXT
    };
    let excerpt = Excerpt::of(source, &spans).filter(|_| spans.iter().all(is_whole))?;
    let safe =
        |text: &str| text.split('\n').map(|line| printable(line.as_bytes())).collect::<Vec<_>>().join("\n");
    let patches =
        edits.iter().zip(excerpt.places.clone()).map(|((_, text), place)| Patch::new(place, safe(text)));
    Some(Snippet::source(excerpt.text).line_start(excerpt.number).patches(patches))
}

/// A diagnostic as one line of JSON.
pub fn json(diagnostic: &Diagnostic, source: &Source) -> String {
    let related: Vec<Value> = diagnostic
        .related
        .iter()
        .map(|(span, label)| json!({ "message": label, "span": place(*span, source) }))
        .collect();
    let suggestion = |Suggestion { message, edits }: &Suggestion| {
        let edits = edits.iter().map(|(span, text)| json!({ "span": place(*span, source), "text": text }));
        json!({ "message": message, "edits": Value::from_iter(edits) })
    };
    let object = json!({
        "level": level_name(diagnostic.level),
        "kind": diagnostic.kind,
        "rule": diagnostic.rule,
        "exit": diagnostic.exit,
        "message": diagnostic.message,
        "file": source.name,
        "span": place(diagnostic.span, source),
        "related": related,
        "notes": diagnostic.notes,
        "help": diagnostic.help,
        "suggestions": Value::from_iter(diagnostic.suggestions.iter().map(suggestion)),
        "rendered": text(diagnostic, source, false),
    });
    format!("{object}\n")
}

/// A span as JSON. The end is one past the last character.
pub fn place(span: Span, source: &Source) -> Value {
    match (source.position(span), source.position(Span { start: span.end, ..span })) {
        (Some(start), Some(end)) => {
            json!({ "line": start.0, "column": start.1, "end_line": end.0, "end_column": end.1 })
        }
        _ => Value::Null,
    }
}
