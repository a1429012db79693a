//! The answers that follow from the index: hover, definition, references, renaming and the outline.

use super::{Analysis, Colour};
use crate::base::diagnostic::{Diagnostic, quote};
use crate::base::source::Span;
use crate::front::index::{Declaration, Sort};
use crate::pipeline::Kind;

pub struct Hover {
    pub span: Span,
    /// Each signature, with what it does or the comment above its declaration.
    pub meanings: Vec<(String, String)>,
}

pub struct Symbol<'a> {
    pub declaration: &'a Declaration,
    pub children: Vec<Symbol<'a>>,
}

impl Analysis {
    pub fn hover(&self, offset: u32) -> Option<Hover> {
        let all = &self.index.declarations;
        let (span, meant): (Span, Vec<&Declaration>) = match self.index.mention_at(offset) {
            Some((span, id)) if all[id].sort != Sort::Instruction => (span, vec![&all[id]]),
            // Which row is meant is not known: the operands may be wrong, or it may take them to tell.
            mention => {
                let word = self.words[..self.words_before(offset.saturating_add(1))].last();
                let span = mention.map(|(span, _)| span).or(word
                    .filter(|word| offset < word.span.end && word.colour != Colour::Name)
                    .map(|word| word.span))?;
                let name = mention.map_or(self.text(span), |(_, id)| all[id].name.as_str().into());
                (span, all.iter().filter(|own| !own.is_in_file() && own.name == name).collect())
            }
        };
        let meaning = |own: &&Declaration| {
            (
                own.signature.clone(),
                if own.is_in_file() { self.comment_above(own.span) } else { own.about.clone() },
            )
        };
        (!meant.is_empty()).then(|| Hover { span, meanings: meant.iter().map(meaning).collect() })
    }

    /// The comments that have the lines just above a name to themselves, without their marks.
    fn comment_above(&self, name: Span) -> String {
        let above = (1..self.source.line_of(name).unwrap_or(1)).rev().map(|number| self.source.line(number));
        let is_comment = |line: &Span| {
            let words = &self.words[self.words_before(line.start)..self.words_before(line.end)];
            !words.is_empty() && words.iter().all(|word| word.colour == Colour::Comment)
        };
        let bare = |line: Span| {
            let text = self.text(line);
            text.trim()
                .trim_start_matches(|mark: char| mark.is_ascii_punctuation())
                .trim_end_matches(['*', '/'])
                .trim()
                .to_string()
        };
        let lines: Vec<String> = above.take_while(is_comment).map(bare).collect();
        lines.into_iter().rev().collect::<Vec<_>>().join("\n")
    }

    /// Where a name is declared. A function that is announced has its body's declaration first.
    pub fn definitions(&self, offset: u32) -> Vec<Span> {
        let Some((_, id)) = self.index.mention_at(offset) else { return Vec::new() };
        let (all, origin) = (&self.index.declarations, self.index.origin(id));
        let found = match all[id].sort {
            Sort::Method => vec![id],
            Sort::Function => (0..all.len()).rev().filter(|id| self.index.origin(*id) == origin).collect(),
            _ => vec![origin],
        };
        found.into_iter().filter(|id| all[*id].is_in_file()).map(|id| all[id].span).collect()
    }

    /// Every mention of what a name means, each with whether it declares it.
    pub fn references(&self, offset: u32) -> Vec<(Span, bool)> {
        let Some((_, id)) = self.index.mention_at(offset) else { return Vec::new() };
        let (all, origin) = (&self.index.declarations, self.index.origin(id));
        // The rows of a built-in are one thing to a reader.
        let is_same = |other: usize| {
            self.index.origin(other) == origin
                || (all[other].sort == Sort::Builtin
                    && all[origin].sort == Sort::Builtin
                    && all[other].name == all[origin].name)
        };
        let mentions = self.index.mentions.iter().filter(|(_, other)| is_same(*other));
        mentions.map(|(span, other)| (*span, all[*other].span == *span)).collect()
    }

    /// The name at an offset, if the file declares it.
    pub fn renamable(&self, offset: u32) -> Result<Span, String> {
        let (span, id) = self.index.mention_at(offset).ok_or("there is no declared name here")?;
        match self.index.declarations[self.index.origin(id)].is_in_file() {
            true => Ok(span),
            false => Err(format!("{} is not declared in this file", quote(self.source.slice(span)))),
        }
    }

    /// The edits that give something another name. The result is analysed, and must mean what the text does.
    pub fn rename(&self, offset: u32, name: &str) -> Result<Vec<(Span, String)>, String> {
        /// Every mention is replaced, so a longer name could fill the memory.
        const LONGEST: usize = 1000;
        self.renamable(offset)?;
        let mark = if let Kind::Assembly(target) = self.kind {
            target.notation.label_mark.map(char::from)
        } else {
            None
        };
        let name = mark
            .filter(|mark| !name.starts_with(*mark))
            .map_or(name.to_string(), |mark| format!("{mark}{name}"));
        let spans: Vec<Span> = self.references(offset).into_iter().map(|(span, _)| span).collect();
        if name.len() > LONGEST {
            return Err(format!("a new name can have at most {LONGEST} bytes"));
        }
        let (mut text, mut copied, mut first) = (String::new(), 0, None);
        for span in &spans {
            text += &self.text(Span { start: copied, end: span.start });
            first.get_or_insert(Span::new(text.len(), text.len() + name.len()));
            text += &name;
            copied = span.end;
        }
        text += &self.text(Span::new(copied as usize, self.source.text.len()));
        let renamed = Analysis::new(&text, self.kind);
        let is_new = |error: &&Diagnostic| {
            let like = |analysis: &Analysis| {
                analysis.diagnostics.iter().filter(|other| other.kind == error.kind).count()
            };
            error.is_error() && like(&renamed) > like(self)
        };
        if let Some(error) = renamed.diagnostics.iter().find(is_new) {
            Err(format!("{} cannot be its name: {}", quote(&name), error.message))
        } else if !renamed.index.mentions.iter().any(|(span, _)| Some(*span) == first) {
            Err(format!("{} is not a name", quote(&name)))
        } else if !renamed.bindings().eq(self.bindings()) {
            Err(format!("{} would change what another name means", quote(&name)))
        } else {
            Ok(spans.into_iter().map(|span| (span, name.clone())).collect())
        }
    }

    /// For each mention, the number of the mention that declares it. Renaming must keep these.
    fn bindings(&self) -> impl Iterator<Item = usize> {
        let declared = |id: usize| self.index.declarations[self.index.origin(id)].span;
        let mentions = &self.index.mentions;
        mentions.iter().map(move |(_, id)| mentions.partition_point(|(span, _)| *span < declared(*id)))
    }

    /// The file's declarations but its parameters, each inside those that enclose it.
    pub fn symbols(&self) -> Vec<Symbol<'_>> {
        let is_listed = |own: &&Declaration| {
            own.is_in_file()
                && own.sort != Sort::Parameter
                && (own.repeats.is_none() || own.sort != Sort::Variable)
        };
        let mut listed: Vec<&Declaration> = self.index.declarations.iter().filter(is_listed).collect();
        listed.sort_by_key(|own| (own.extent.start, std::cmp::Reverse(own.extent.end)));
        nested(&listed, 0)
    }
}

fn nested<'a>(mut listed: &[&'a Declaration], depth: usize) -> Vec<Symbol<'a>> {
    /// A reader of JSON has a limit on depth, so deeper symbols stand side by side.
    const DEEPEST: usize = 24;
    let mut symbols = Vec::new();
    while let [declaration, rest @ ..] = listed {
        let inside = rest
            .iter()
            .take_while(|other| depth < DEEPEST && other.extent.end <= declaration.extent.end)
            .count();
        symbols.push(Symbol { declaration, children: nested(&rest[..inside], depth + 1) });
        listed = &rest[inside..];
    }
    symbols
}
