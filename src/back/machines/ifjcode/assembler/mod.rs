//! Reads a program's text. Guarantees a listing whose names, constants and labels are resolved, or
//! else errors with the course's exit codes: any error of form (51) comes before a repeated label (52).

mod words;

use std::sync::Arc;

use foldhash::HashMap;

use super::faults::{SEMANTICS, SYNTAX};
use super::operands::{Entry, Symbols};
use super::state::Ifjcode;
use super::table::{COMPUTED_ROWS, Instruction, WRITTEN_ROWS, editions_of};
use super::{Edition, computed};
use crate::back::isa::labels::{Label, LabelReader};
use crate::back::isa::{Assembled, Executable, InstructionSet, Listing, unknown_mnemonic};
use crate::base::diagnostic::{Diagnostic, MAX_ERRORS, count, join, quote, stray_character};
use crate::base::source::{Encoding, Source, Span};

pub struct Assembler<'s> {
    source: &'s Source,
    position: usize,
    /// The words of the present line, and how many of them have been read.
    words: Vec<Span>,
    taken: usize,
    edition: Edition,
    /// The edition's rows by mnemonic, without the computed jumps.
    rows: HashMap<&'static [u8], usize>,
    entries: Vec<Entry>,
    /// The entries' numbers: by name for variables, and by spelling for constants.
    globals: HashMap<&'s [u8], u32>,
    locals: HashMap<&'s [u8], u32>,
    constants: HashMap<&'s [u8], u32>,
    labels: LabelReader<'s>,
}

pub fn load(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Option<Arc<dyn Executable>> {
    load_of(&Edition::ALL, source, diagnostics)
}

pub fn load_of(
    editions: &[Edition],
    source: &Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Arc<dyn Executable>> {
    match assemble(source, editions) {
        Ok(listing) => {
            diagnostics.extend(listing.symbols.labels.undefined());
            Some(Arc::new(listing))
        }
        Err(errors) => {
            diagnostics.extend(errors);
            None
        }
    }
}

/// Reads a program whose header must be that of one of the editions.
pub fn assemble(source: &Source, editions: &[Edition]) -> Result<Listing<Ifjcode>, Vec<Diagnostic>> {
    let mut assembler = Assembler::new(source);
    let edition = assembler.header(editions).map_err(|error| vec![error.with_exit(SYNTAX)])?;
    assembler.choose(edition);
    let (mut code, mut spans, mut breaks) = (Vec::new(), Vec::new(), Vec::new());
    let (mut errors, mut repeats) = (Vec::new(), Vec::new());
    while errors.len() < MAX_ERRORS && assembler.next_line() {
        let span = assembler.words[0].to(assembler.words[assembler.words.len() - 1]);
        let instruction = match assembler.instruction() {
            Ok(instruction) => instruction,
            Err(error) => {
                errors.push(error.with_exit(SYNTAX));
                continue;
            }
        };
        match instruction {
            Instruction::Mark(label) if repeats.len() < MAX_ERRORS => {
                repeats.extend(assembler.define(label, code.len()));
            }
            Instruction::Break() => breaks.push((code.len(), source.line_of(span).unwrap_or_default())),
            _ => {}
        }
        code.push(instruction);
        spans.push(span);
    }
    errors.extend(repeats);
    errors.truncate(MAX_ERRORS);
    if !errors.is_empty() {
        return Err(errors);
    }
    let (entries, labels) = (assembler.entries, assembler.labels.labels);
    let symbols = Symbols { edition, entries, labels, addresses: HashMap::default(), breaks };
    let mut listing = Listing { code, spans, entry: 0, labels: symbols.labels.defined(), symbols };
    listing.link();
    if edition >= Edition::Ifj26 {
        computed::prepare(&mut listing);
    }
    Ok(listing)
}

/// Whether a text's first word is the header of one of the editions.
pub fn has_header(source: &Source, editions: &[Edition]) -> bool {
    let lines = source.text.split(|byte| *byte == b'\n');
    let code = lines.filter_map(|line| line.split(|byte| *byte == b'#').next());
    let first = code.flat_map(|code| code.split(u8::is_ascii_whitespace)).find(|word| !word.is_empty());
    editions
        .iter()
        .any(|edition| first.is_some_and(|word| word.eq_ignore_ascii_case(edition.header().as_bytes())))
}

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'$' | b'&' | b'%' | b'*' | b'!' | b'?')
}

impl<'s> Assembler<'s> {
    fn new(source: &'s Source) -> Self {
        Assembler {
            source,
            position: 0,
            words: Vec::new(),
            taken: 0,
            edition: Edition::Ifj24,
            rows: HashMap::default(),
            entries: Vec::new(),
            globals: HashMap::default(),
            locals: HashMap::default(),
            constants: HashMap::default(),
            labels: LabelReader::default(),
        }
    }

    fn choose(&mut self, edition: Edition) {
        let rows = (0..COMPUTED_ROWS.start).filter(|row| editions_of(*row).contains(&edition));
        self.rows = rows.map(|row| (WRITTEN_ROWS[row].mnemonic.as_bytes(), row)).collect();
        self.edition = edition;
    }

    /// Splits the next line that is not blank into words. Says whether there is one.
    fn next_line(&mut self) -> bool {
        let text = &self.source.text[..];
        let length = |rest: &[u8], ends: fn(&u8) -> bool| rest.iter().position(ends).unwrap_or(rest.len());
        self.words.clear();
        self.taken = 0;
        while let Some(&byte) = text.get(self.position) {
            let start = self.position;
            match byte {
                b'\n' | b'\r' if !self.words.is_empty() => break,
                b' ' | b'\t' | b'\n' | b'\r' => self.position += 1,
                b'#' => self.position += length(&text[start..], |&byte| byte == b'\n'),
                _ => {
                    self.position +=
                        length(&text[start..], |byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | b'#'));
                    self.words.push(Span::new(start, self.position));
                }
            }
        }
        !self.words.is_empty()
    }

    /// The next word of the line. The caller has counted them.
    fn word(&mut self) -> (&'s [u8], Span) {
        let span = self.words[self.taken];
        self.taken += 1;
        (self.source.slice(span), span)
    }

    /// The error for the first character in `span` that has no place outside a string, if there is one.
    fn stray_in(&self, span: Span) -> Option<Diagnostic> {
        let at = span
            .range()
            .find(|&at| !self.source.text[at].is_ascii_graphic() || self.source.text[at] == b',')?;
        let error = stray_character(&self.source.text, at);
        Some(if self.source.text[at] == b',' {
            error.with_help("only spaces separate operands")
        } else {
            error
        })
    }

    /// `error`, unless an odd character in its word is the real cause.
    fn blame(&self, error: Diagnostic) -> Box<Diagnostic> {
        Box::new(self.stray_in(error.span).unwrap_or(error))
    }

    fn expected(&self, what: &str, span: Span) -> Box<Diagnostic> {
        let message = format!("expected {what}, found {}", quote(self.source.slice(span)));
        self.blame(Diagnostic::error("bad-operand", span, message))
    }

    fn header(&mut self, editions: &[Edition]) -> Assembled<Edition> {
        let cause = match self.source.encoding {
            Encoding::Plain => None,
            Encoding::Utf8WithMark => Some("the file starts with a byte-order mark"),
            Encoding::Utf16 { .. } => Some("the file is in UTF-16"),
        };
        if let Some(cause) = cause {
            let message = format!("{cause}, which the course's interpreter refuses");
            let error = Diagnostic::error("bad-encoding", Span::new(0, 0), message);
            return Err(Box::new(error.with_help("save it as UTF-8 without a byte-order mark")));
        }
        let (word, span) = if self.next_line() { self.word() } else { (&b""[..], Span::new(0, 0)) };
        let named = |edition: &Edition| word.eq_ignore_ascii_case(edition.header().as_bytes());
        let Some(edition) = editions.iter().copied().find(named) else {
            let headers =
                join(&editions.iter().map(|edition| quote(edition.header())).collect::<Vec<_>>(), "or");
            let message = format!("the program must start with the header {headers}");
            return Err(self.blame(Diagnostic::error("bad-header", span, message)));
        };
        match self.words.get(1) {
            Some(&extra) => Err(self.blame(Diagnostic::error(
                "bad-header",
                extra,
                "the header must be alone on its line",
            ))),
            None => Ok(edition),
        }
    }

    fn row(&self, mnemonic: &[u8]) -> Option<usize> {
        let mut buffer = [0; 16];
        let upper = buffer.get_mut(..mnemonic.len())?;
        upper.copy_from_slice(mnemonic);
        upper.make_ascii_uppercase();
        let row = *self.rows.get(&*upper)?;
        if self.edition < Edition::Ifj26 {
            return Some(row);
        }
        let computed = COMPUTED_ROWS.into_iter().find(|row| WRITTEN_ROWS[*row].mnemonic.as_bytes() == upper);
        let has_prefix = || self.words.get(1).is_some_and(|first| self.source.slice(*first).contains(&b'@'));
        Some(computed.filter(|_| has_prefix()).unwrap_or(row))
    }

    /// The error for a line's first word, which is no mnemonic of the edition.
    fn unknown(&self, word: &[u8], span: Span) -> Box<Diagnostic> {
        if word.to_ascii_lowercase().starts_with(b".ifjcode") {
            return self.blame(Diagnostic::error("bad-header", span, "the program already has a header"));
        }
        let elsewhere =
            WRITTEN_ROWS.iter().position(|row| word.eq_ignore_ascii_case(row.mnemonic.as_bytes()));
        let Some((first, last)) = elsewhere.map(|row| editions_of(row).into_inner()) else {
            return self.blame(unknown_mnemonic(WRITTEN_ROWS, word, span));
        };
        let message = if self.edition < first {
            format!("{} needs the header `{}`", quote(word), first.header())
        } else {
            format!("{} is an instruction only up to the header `{}`", quote(word), last.header())
        };
        Box::new(Diagnostic::error("unknown-instruction", span, message))
    }

    fn instruction(&mut self) -> Assembled<Instruction> {
        let (word, span) = self.word();
        let row = self.row(word).ok_or_else(|| self.unknown(word, span))?;
        let (operands, found) = (WRITTEN_ROWS[row].operands, self.words.len() - 1);
        if found != operands.len() {
            let message =
                format!("{} takes {}, but has {found}", quote(word), count(operands.len(), "operand"));
            let mut error = Diagnostic::error(
                "operand-count",
                *self.words.get(operands.len() + 1).unwrap_or(&span),
                message,
            );
            let form: String = operands.iter().map(|(_, kind)| format!(" <{kind}>")).collect();
            error.help = Some(format!("write `{}{form}`", WRITTEN_ROWS[row].mnemonic));
            let is_string =
                |word: &&Span| self.source.slice(**word).to_ascii_lowercase().starts_with(b"string@");
            let before_strings = self.words.iter().take_while(|word| !is_string(word));
            return Err(Box::new(
                before_strings.filter_map(|&word| self.stray_in(word)).next().unwrap_or(error),
            ));
        }
        Instruction::assemble(row, self)
    }

    /// Defines the label of the `LABEL` that has just been read. Gives an error if it is defined already.
    fn define(&mut self, label: Label, address: usize) -> Option<Diagnostic> {
        let span = self.words[1];
        let earlier = self.labels.define(label, address, span)?;
        let message = format!("the label {} is defined twice", quote(self.source.slice(span)));
        let error = Diagnostic::error("duplicate-label", span, message);
        Some(error.with_related(earlier, "also defined here").with_exit(SEMANTICS))
    }
}
