//! Reads the words that are operands: labels, types, variables and constants.

use super::{Assembler, is_name_byte};
use crate::back::isa::Assembled;
use crate::back::isa::labels::Label;
use crate::back::machines::ifjcode::Edition;
use crate::back::machines::ifjcode::operands::{Constant, Entry, Frame, LabelName, Symbol, Variable};
use crate::back::machines::ifjcode::value::Type;
use crate::base::diagnostic::{Diagnostic, quote, stray_character};
use crate::base::number::{parse_c_float, parse_saturating};
use crate::base::source::Span;

/// The parts of a word before and after its first `@`.
fn split_prefix(word: &[u8]) -> Option<(&[u8], &[u8])> {
    word.iter().position(|&byte| byte == b'@').map(|at| (&word[..at], &word[at + 1..]))
}

impl<'s> Assembler<'s> {
    /// Whether the part of the word at `span` is a keyword. Its case must be right from IFJcode26 on.
    fn spells(&self, part: &[u8], keyword: &str, span: Span) -> Assembled<bool> {
        let is_alike = part.eq_ignore_ascii_case(keyword.as_bytes());
        if is_alike && self.edition >= Edition::Ifj26 && part != keyword.as_bytes() {
            let message = format!("{} must be written `{keyword}` in IFJcode26", quote(part));
            return Err(Box::new(Diagnostic::error("bad-operand", span, message)));
        }
        Ok(is_alike)
    }

    /// The one of some things whose keyword is this part of the word at `span`.
    #[inline]
    fn named<T: Copy>(
        &self,
        part: &[u8],
        all: &[T],
        keyword: fn(T) -> &'static str,
        span: Span,
    ) -> Assembled<Option<T>> {
        for &thing in all {
            if self.spells(part, keyword(thing), span)? {
                return Ok(Some(thing));
            }
        }
        Ok(None)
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

    pub fn label_name(&mut self) -> Assembled<LabelName> {
        let (span, symbol) = (self.words[self.taken], self.symbol()?);
        match &self.entries[symbol.0.cell(0) / 2] {
            Entry::Global(_) | Entry::Local(_) | Entry::Constant(Constant::String(_)) => {
                Ok(LabelName(symbol))
            }
            Entry::Constant(_) => Err(self.expected("a label, a variable or a string", span)),
        }
    }

    pub fn type_name(&mut self) -> Assembled<Type> {
        let (word, span) = self.word();
        self.named(word, &Type::WRITTEN, Type::name, span)?
            .ok_or_else(|| self.expected("`int`, `float`, `string` or `bool`", span))
    }

    pub fn variable(&mut self) -> Assembled<Variable> {
        let (word, span) = self.word();
        self.as_variable(word, span)?.ok_or_else(|| self.expected("a variable such as `GF@x`", span))
    }

    /// The variable that a word names; `None` if it starts with no frame.
    fn as_variable(&mut self, word: &'s [u8], span: Span) -> Assembled<Option<Variable>> {
        let Some((prefix, name)) = split_prefix(word) else { return Ok(None) };
        let Some(frame) = self.named(prefix, &Frame::ALL, Frame::prefix, span)? else { return Ok(None) };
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
        let (prefix, text) = split_prefix(word).unwrap_or_default();
        let Some(kind) = self.named(prefix, &Type::WRITTEN, Type::name, span)? else {
            return Err(self.expected("a variable or a constant, such as `GF@x` or `int@1`", span));
        };
        let is = |spelling: &str| self.spells(text, spelling, span);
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
                (is("true")? || is("false")?).then_some(Constant::Bool(is("true")?)),
                "write `bool@true` or `bool@false`",
            ),
            _ => (is("nil")?.then_some(Constant::Nil), "write `nil@nil`"),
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
