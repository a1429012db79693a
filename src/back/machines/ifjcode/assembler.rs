//! Reads a program's text. Guarantees a listing whose names, constants and labels are resolved, or
//! else errors with the course's exit codes: any error of form (51) comes before a repeated label (52).

use std::sync::Arc;

use foldhash::HashMap;

use super::Edition;
use super::faults::{SEMANTICS, SYNTAX};
use super::operands::{Constant, Entry, Frame, Symbol, Symbols, Variable};
use super::state::Ifjcode;
use super::table::{FIRST_OF_IFJCODE25, Instruction, WRITTEN_ROWS};
use super::value::Type;
use crate::back::isa::labels::{Label, LabelReader};
use crate::back::isa::{Assembled, Executable, InstructionSet, Listing, unknown_mnemonic};
use crate::base::diagnostic::{Diagnostic, MAX_ERRORS, count, join, quote, stray_character};
use crate::base::number::{parse_c_float, parse_saturating};
use crate::base::source::{Encoding, Source, Span};

pub struct Assembler<'s> {
    source: &'s Source,
    position: usize,
    /// The words of the present line, and how many of them have been read.
    words: Vec<Span>,
    taken: usize,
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
        Ok(listing) => Some(Arc::new(listing)),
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
    let (mut code, mut spans, mut breaks) = (Vec::new(), Vec::new(), Vec::new());
    let (mut errors, mut repeats) = (Vec::new(), Vec::new());
    while errors.len() < MAX_ERRORS && assembler.next_line() {
        let span = assembler.words[0].to(assembler.words[assembler.words.len() - 1]);
        let instruction = match assembler.instruction(edition) {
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
    let symbols = Symbols { edition, entries: assembler.entries, labels: assembler.labels.labels, breaks };
    let mut listing = Listing { code, spans, entry: 0, labels: symbols.labels.defined(), symbols };
    listing.link();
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

fn type_named(word: &[u8]) -> Option<Type> {
    Type::ALL[1..].iter().copied().find(|kind| word.eq_ignore_ascii_case(kind.name().as_bytes()))
}

/// The parts of a word before and after its first `@`.
fn split_prefix(word: &[u8]) -> Option<(&[u8], &[u8])> {
    word.iter().position(|&byte| byte == b'@').map(|at| (&word[..at], &word[at + 1..]))
}

impl<'s> Assembler<'s> {
    fn new(source: &'s Source) -> Self {
        Assembler {
            source,
            position: 0,
            words: Vec::new(),
            taken: 0,
            rows: WRITTEN_ROWS.iter().enumerate().map(|(at, row)| (row.mnemonic.as_bytes(), at)).collect(),
            entries: Vec::new(),
            globals: HashMap::default(),
            locals: HashMap::default(),
            constants: HashMap::default(),
            labels: LabelReader::default(),
        }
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
        self.rows.get(&*upper).copied()
    }

    fn instruction(&mut self, edition: Edition) -> Assembled<Instruction> {
        let (word, span) = self.word();
        let Some(row) = self.row(word) else {
            if word.to_ascii_lowercase().starts_with(b".ifjcode") {
                return Err(self.blame(Diagnostic::error(
                    "bad-header",
                    span,
                    "the program already has a header",
                )));
            }
            return Err(self.blame(unknown_mnemonic(WRITTEN_ROWS, word, span)));
        };
        if row >= FIRST_OF_IFJCODE25 as usize && edition != Edition::Ifj25 {
            let message = format!("{} needs the header `{}`", quote(word), Edition::Ifj25.header());
            return Err(Box::new(Diagnostic::error("unknown-instruction", span, message)));
        }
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

    /// Checks the name that ends the word at `span`.
    fn check_name(&self, name: &[u8], span: Span) -> Assembled<()> {
        let message = match name.iter().position(|&byte| !is_name_byte(byte)) {
            Some(at) => {
                let at = span.end as usize - name.len() + at;
                return Err(self.blame(stray_character(&self.source.text, at)));
            }
            None if name.is_empty() => "a name must follow the `@`",
            None if name[0].is_ascii_digit() => "a name cannot start with a digit",
            None => return Ok(()),
        };
        Err(Box::new(Diagnostic::error("bad-name", span, message)))
    }

    pub fn label(&mut self) -> Assembled<Label> {
        let (word, span) = self.word();
        if word.contains(&b'@') {
            return Err(self.expected("a label", span));
        }
        self.check_name(word, span)?;
        Ok(self.labels.mention(word, span))
    }

    pub fn type_name(&mut self) -> Assembled<Type> {
        let (word, span) = self.word();
        type_named(word).ok_or_else(|| self.expected("`int`, `float`, `string` or `bool`", span))
    }

    pub fn variable(&mut self) -> Assembled<Variable> {
        let (word, span) = self.word();
        self.as_variable(word, span)?.ok_or_else(|| self.expected("a variable such as `GF@x`", span))
    }

    /// The variable that a word names; `None` if it starts with no frame.
    fn as_variable(&mut self, word: &'s [u8], span: Span) -> Assembled<Option<Variable>> {
        let Some((prefix, name)) = split_prefix(word) else { return Ok(None) };
        let named = |frame: &Frame| prefix.eq_ignore_ascii_case(frame.prefix().as_bytes());
        let Some(frame) = Frame::ALL.into_iter().find(named) else { return Ok(None) };
        self.check_name(name, span)?;
        let numbers = if frame == Frame::Global { &mut self.globals } else { &mut self.locals };
        let entry = *numbers.entry(name).or_insert_with(|| {
            let name = String::from_utf8_lossy(name).into();
            self.entries.push(if frame == Frame::Global { Entry::Global(name) } else { Entry::Local(name) });
            self.entries.len() as u32 - 1
        });
        Ok(Some(Variable::new(frame, entry)))
    }

    pub fn symbol(&mut self) -> Assembled<Symbol> {
        let (word, span) = self.word();
        if let Some(variable) = self.as_variable(word, span)? {
            return Ok(Symbol(variable));
        }
        let entry = match self.constants.get(word) {
            Some(&entry) => entry,
            None => {
                let entry = self.entries.len() as u32;
                self.entries.push(Entry::Constant(self.constant(word, span)?));
                self.constants.insert(word, entry);
                entry
            }
        };
        Ok(Symbol(Variable::new(Frame::Global, entry)))
    }

    fn constant(&self, word: &[u8], span: Span) -> Assembled<Constant> {
        let Some((Some(kind), text)) = split_prefix(word).map(|(prefix, text)| (type_named(prefix), text))
        else {
            return Err(self.expected("a variable or a constant, such as `GF@x` or `int@1`", span));
        };
        let is = |spelling: &str| text.eq_ignore_ascii_case(spelling.as_bytes());
        let (constant, form) = match kind {
            Type::STRING => return self.string(span.end as usize - text.len(), text).map(Constant::String),
            Type::INT => {
                (parse_saturating(text, 10).map(Constant::Int), "an int is decimal, as in `int@-12`")
            }
            Type::FLOAT => (
                parse_c_float(text).filter(|_| is_float_constant(text)).map(Constant::Float),
                "a float is hexadecimal and its exponent has a sign, as in `float@0x1.8p+1`",
            ),
            Type::BOOL => (
                (is("true") || is("false")).then(|| Constant::Bool(is("true"))),
                "write `bool@true` or `bool@false`",
            ),
            _ => (is("nil").then_some(Constant::Nil), "write `nil@nil`"),
        };
        constant.ok_or_else(|| {
            let message = format!("{} is not a valid constant", quote(word));
            self.blame(Diagnostic::error("bad-constant", span, message).with_help(form))
        })
    }

    /// The bytes of a string constant whose `text` starts at `start`.
    fn string(&self, start: usize, text: &[u8]) -> Assembled<Vec<u8>> {
        let mut bytes = Vec::with_capacity(text.len());
        let mut at = 0;
        while let Some(&byte) = text.get(at) {
            if byte < b' ' {
                let error = stray_character(&self.source.text, start + at);
                return Err(Box::new(error.with_help(format!("write it as `\\{byte:03}`"))));
            }
            if byte != b'\\' {
                bytes.push(byte);
                at += 1;
                continue;
            }
            let digits = text.get(at + 1..at + 4).filter(|digits| digits.iter().all(u8::is_ascii_digit));
            let Some(code) = digits.and_then(|digits| u8::try_from(parse_saturating(digits, 10)?).ok())
            else {
                let span = Span::new(start + at, start + text.len().min(at + 4));
                let message = "an escape is a backslash and three digits, from `\\000` to `\\255`";
                return Err(Box::new(Diagnostic::error("bad-escape", span, message)));
            };
            bytes.push(code);
            at += 4;
        }
        Ok(bytes)
    }
}

/// Whether a float has the one form that a constant may take, which is stricter than C's.
fn is_float_constant(text: &[u8]) -> bool {
    let text = String::from_utf8_lossy(text).to_ascii_lowercase();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let Some((mantissa, exponent)) = unsigned.strip_prefix("0x").and_then(|rest| rest.split_once('p')) else {
        return false;
    };
    let digits = |part: &str, radix| !part.is_empty() && part.chars().all(|digit| digit.is_digit(radix));
    mantissa.splitn(2, '.').all(|part| digits(part, 16))
        && exponent.strip_prefix(['+', '-']).is_some_and(|part| digits(part, 10))
}
