//! `.dvm` text in and out. `docs/machines/vm.md` describes the format.

use std::fmt::Write;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::operands::number;
use super::{Constant, Destination, Function, Instruction, Pooled, Symbols, Vm, verify};
use crate::back::emit::Annotator;
use crate::back::host::big;
use crate::back::isa::words::{Layout, Word, Words};
use crate::back::isa::{
    Assembled, Executable, InstructionSet, Listing, Notation, Operand, unknown_mnemonic, with_near_label,
    write_instruction,
};
use crate::base::diagnostic::{Diagnostic, MAX_ERRORS, quote};
use crate::base::source::{Source, Span};
use crate::middle::typed::FaultKind;

/// The version of the format. A file with this version means the same in every later release.
const VERSION: &str = "1";

pub const NOTATION: Notation = Notation {
    comments: &[";"],
    punctuation: b",:",
    strings: true,
    definers: &[".function"],
    ..Notation::LINES
};
const LAYOUT: Layout = Layout { comments: NOTATION.comments, punctuation: b"," };

pub struct Assembler<'s> {
    source: &'s Source,
    /// The rest of the current line.
    words: Words<'s>,
    operands_read: usize,
    listing: Listing<Vm>,
    /// Each label's address, and the uses of labels, which a jump refers to by number until the end.
    labels: HashMap<&'s [u8], u32>,
    uses: Vec<Word<'s>>,
}

fn malformed(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error("bad-assembly", span, message))
}

pub fn recognises(source: &Source) -> bool {
    LAYOUT.lines(source).flatten().next().is_some_and(|word| word.text == b".dvm")
}

pub fn load(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Option<Arc<dyn Executable>> {
    Some(Arc::new(assemble(source, diagnostics)?))
}

pub fn assemble(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Option<Listing<Vm>> {
    let mut lines = LAYOUT.lines(source);
    let words = header(lines.next()).map_err(|error| diagnostics.push(*error)).ok()?;
    let listing = Listing {
        code: Vec::new(),
        spans: Vec::new(),
        entry: 0,
        labels: Vec::new(),
        symbols: Symbols::default(),
    };
    let mut assembler =
        Assembler { source, words, operands_read: 0, listing, labels: HashMap::default(), uses: Vec::new() };
    let (mut errors, mut ended) = (Vec::new(), false);
    for line in lines {
        let span = line.span();
        match assembler.line(line) {
            _ if errors.len() == MAX_ERRORS => break,
            _ if ended => errors.push(*malformed(span, "nothing can follow `.end`")),
            Ok(is_end) => ended = is_end,
            Err(error) => errors.push(*error),
        }
    }
    if !ended && errors.len() < MAX_ERRORS {
        let end = source.text.trim_ascii_end().len();
        errors.push(
            malformed(Span::new(end, end), "the file stops before its `.end`")
                .with_help("it has been cut short; compile it again"),
        );
    }
    if errors.is_empty() {
        errors = assembler.finish();
    }
    let accepted = errors.is_empty();
    diagnostics.extend(errors.into_iter().take(MAX_ERRORS));
    accepted.then_some(assembler.listing)
}

fn header(line: Option<Words>) -> Assembled<Words> {
    let span = line.as_ref().map_or(Span::default(), Words::span);
    let words: Vec<&[u8]> = line.clone().into_iter().flatten().map(|word| word.text).collect();
    match (&words[..], line) {
        ([b".dvm", version], Some(line)) if *version == VERSION.as_bytes() => Ok(line),
        ([b".dvm", version], _) => {
            let error = malformed(
                span,
                format!("this didact reads version {VERSION} of the format, not {}", quote(version)),
            );
            Err(Box::new(error.with_help("use a newer didact, or compile the source again")))
        }
        _ => Err(malformed(span, format!("a VM file starts with `.dvm {VERSION}`"))),
    }
}

impl<'s> Assembler<'s> {
    /// Reads one line, and says whether it is `.end`.
    fn line(&mut self, line: Words<'s>) -> Assembled<bool> {
        line.require_ascii()?;
        let span = line.span();
        (self.words, self.operands_read) = (line, 0);
        let Some(first) = self.words.next() else { return Ok(false) };
        let address = self.listing.code.len();
        match first.text {
            b".end" => {}
            b".exit" => {
                let exit = (FaultKind::read(self)?, self.operand("an exit code", |text| text.parse().ok())?);
                self.listing.symbols.exits.push(exit);
            }
            b".function" => self.function(address)?,
            [name @ .., b':'] => {
                if self.labels.insert(name, address as u32).is_some() {
                    return Err(malformed(first.span, format!("the label {} is defined twice", quote(name))));
                }
                self.listing.labels.push((String::from_utf8_lossy(name).into_owned(), address));
            }
            mnemonic => {
                let row = Instruction::ROWS.iter().position(|row| row.mnemonic.as_bytes() == mnemonic);
                let instruction = Instruction::assemble(
                    row.ok_or_else(|| unknown_mnemonic(Instruction::ROWS, mnemonic, first.span))?,
                    self,
                )?;
                let function = self.listing.symbols.functions.last_mut();
                function
                    .ok_or_else(|| malformed(span, "an instruction must follow a `.function`"))?
                    .code
                    .end += 1;
                self.listing.code.push(instruction);
                self.listing.spans.push(span);
            }
        }
        match self.words.next() {
            Some(extra) => Err(malformed(
                extra.span,
                format!("expected the end of the line, found {}", quote(extra.text)),
            )),
            None => Ok(first.text == b".end"),
        }
    }

    fn function(&mut self, address: usize) -> Assembled<()> {
        let own = format!("f{}", self.listing.symbols.functions.len());
        // It is there even if its line is wrong, so that the functions after it keep their numbers.
        self.listing.symbols.functions.push(Function { code: address..address, ..Function::default() });
        self.operand(&format!("`{own}`"), |text| (text == own).then_some(()))?;
        let frame = self.operand("the number of its registers", number)?;
        let name =
            String::from_utf8_lossy(&self.last_operand("its name in quotes", parse_text)?).into_owned();
        self.listing.labels.push((name.clone(), address));
        self.listing.symbols.functions.pop();
        self.listing.symbols.functions.push(Function {
            name,
            code: address..address,
            frame,
            ..Function::default()
        });
        Ok(())
    }

    /// Resolves the labels, and verifies the program.
    fn finish(&mut self) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for target in self.listing.code.iter_mut().filter_map(Instruction::target_mut) {
            let Word { text, span } = self.uses[target.0 as usize];
            match self.labels.get(text) {
                Some(address) => target.0 = *address,
                None if errors.len() == MAX_ERRORS => break,
                None => {
                    let defined = self.labels.keys().filter_map(|name| str::from_utf8(name).ok());
                    let error = *malformed(span, format!("there is no label {}", quote(text)));
                    errors.push(with_near_label(error, &String::from_utf8_lossy(text), defined));
                }
            }
        }
        if errors.is_empty() {
            let complaints = verify(&mut self.listing).into_iter();
            let place = |address: usize| self.listing.spans.get(address).copied().unwrap_or(Span::NOWHERE);
            errors.extend(
                complaints.map(|(address, message)| Diagnostic::error("unverified", place(address), message)),
            );
        }
        errors
    }

    /// The next operand's word, after the comma that separates it from the one before.
    fn word(&mut self, what: &str) -> Assembled<Word<'s>> {
        let end = Span { start: self.words.span().end, ..self.words.span() };
        self.operands_read += 1;
        if self.operands_read > 1 && self.words.next().is_some_and(|comma| comma.text != b",") {
            return Err(malformed(self.words.span(), format!("expected a comma before {what}")));
        }
        self.words.next().ok_or_else(|| malformed(end, format!("expected {what}, found the end of the line")))
    }

    fn parsed<T>(word: Word, what: &str, parse: impl FnOnce(&str) -> Option<T>) -> Assembled<T> {
        let parsed = std::str::from_utf8(word.text).ok().and_then(parse);
        parsed.ok_or_else(|| malformed(word.span, format!("expected {what}, found {}", quote(word.text))))
    }

    pub fn operand<T>(&mut self, what: &str, parse: impl FnOnce(&str) -> Option<T>) -> Assembled<T> {
        Self::parsed(self.word(what)?, what, parse)
    }

    /// An operand that runs to the end of the line, so that it may hold blanks and commas.
    fn last_operand<T>(&mut self, what: &str, parse: impl FnOnce(&str) -> Option<T>) -> Assembled<T> {
        let first = self.word(what)?.span;
        let span = self.words.by_ref().fold(first, |span, word| span.to(word.span));
        Self::parsed(Word { text: self.source.slice(span), span }, what, parse)
    }

    pub fn label(&mut self) -> Assembled<Destination> {
        let word = self.word("a label")?;
        self.uses.push(word);
        Ok(Destination::new(self.uses.len() - 1))
    }

    pub fn constant(&mut self) -> Assembled<Constant> {
        let integer = |text: &str| {
            (text.len() <= crate::base::number::MAX_BITS / 3).then(|| big::parse(text.as_bytes()))?
        };
        let constant = self.last_operand("a quoted text or an integer", |text| {
            parse_text(text).map(Pooled::Text).or_else(|| integer(text).map(Pooled::Big))
        })?;
        self.listing.symbols.constants.push(constant);
        Ok(Constant(self.listing.symbols.constants.len() as u32 - 1))
    }
}

fn parse_text(quoted: &str) -> Option<Vec<u8>> {
    let mut pieces =
        quoted.strip_prefix('"')?.strip_suffix('"').filter(|inside| !inside.contains('"'))?.split('\\');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (byte, rest) = match piece.split_at_checked(1)? {
            ("n", rest) => (b'\n', rest),
            ("x", rest) => (u8::from_str_radix(rest.get(..2)?, 16).ok()?, &rest[2..]),
            _ => return None,
        };
        bytes.push(byte);
        bytes.extend(rest.bytes());
    }
    Some(bytes)
}

pub fn write_text(bytes: &[u8], text: &mut String) {
    text.push('"');
    for &byte in bytes {
        match byte {
            b'\n' => text.push_str("\\n"),
            b' '..=b'~' if !b"\"\\;".contains(&byte) => text.push(char::from(byte)),
            _ => *text += &format!("\\x{byte:02X}"),
        }
    }
    text.push('"');
}

pub fn write(listing: &Listing<Vm>, mut annotator: Annotator) -> Vec<u8> {
    let (mut text, symbols) = (format!(".dvm {VERSION}\n"), &listing.symbols);
    for (failure, exit) in &symbols.exits {
        let _ = writeln!(text, ".exit {}, {exit}", failure.name());
    }
    let targets: HashSet<u32> = listing
        .code
        .iter()
        .filter_map(|instruction| { *instruction }.target_mut().map(|target| target.0))
        .collect();
    for (number, function) in symbols.functions.iter().enumerate() {
        let _ = write!(text, "\n.function f{number}, {}, ", function.frame);
        write_text(function.name.as_bytes(), &mut text);
        text.push('\n');
        for address in function.code.clone() {
            if targets.contains(&(address as u32)) {
                let _ = writeln!(text, "L{address}:");
            }
            if let Some(comment) = annotator.comment(listing.spans[address]) {
                let _ = writeln!(text, "    ; {comment}");
            }
            text.push_str("    ");
            write_instruction::<Vm>(listing.code[address], symbols, &mut text);
            if let Instruction::Call(_, callee) = listing.code[address] {
                let _ =
                    write!(text, "  ; {}", symbols.functions[callee.function as usize].name.escape_default());
            }
            text.push('\n');
        }
    }
    (text + "\n.end\n").into_bytes()
}
