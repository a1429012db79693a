//! Reads the dump of memory that the course's driver prints, which is the only text that a student's compiler
//! has. Any other output around it is passed over.
//!
//! ```text
//! memory[ 0 .. 1 ] = PUSH 6               memory[ 2 .. 2 ] = not an instruction: 70
//! Start Execution  pc = 0, msp = 3, mlp = 16383
//! ```

use std::sync::Arc;

use super::fetch::OPCODES;
use super::image::{Image, Item, Label};
use super::state::{MEMORY_SIZE, UNDEFINED};
use crate::back::isa::{Assembled, Executable, unknown_mnemonic};
use crate::base::diagnostic::{Diagnostic, count};
use crate::base::source::{Source, Span};

/// The driver's pictures of the stack have no blank after the bracket.
const ENTRY: &[u8] = b"memory[ ";
const START: &[u8] = b"Start Execution";

pub fn is_in(source: &Source) -> bool {
    source.lines().any(|line| has_entries(source, line))
}

fn has_entries(source: &Source, line: Span) -> bool {
    source.slice(line).trim_ascii_start().starts_with(ENTRY)
}

pub fn load(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Option<Arc<dyn Executable>> {
    let image = read(source, diagnostics).map_err(|error| diagnostics.push(*error)).ok()?;
    Some(Arc::new(image.into_listing()))
}

fn error<T>(span: Span, message: impl Into<String>) -> Assembled<T> {
    Err(Box::new(Diagnostic::error("bad-dump", span, message)))
}

fn read(source: &Source, warnings: &mut Vec<Diagnostic>) -> Assembled<Image> {
    let mut image = Image::default();
    for line in source.lines() {
        if has_entries(source, line) {
            entries(source, line).into_iter().try_for_each(|entry| image.add_entry(source, entry))?;
        } else if !image.words.is_empty() && source.slice(line).trim_ascii_start().starts_with(START) {
            // What follows is the program's own output, which may look like anything.
            return image.started(source, line, warnings);
        }
    }
    image.base = image.words.len();
    Ok(image)
}

/// A long entry runs into the next with no blank between them.
fn entries(source: &Source, line: Span) -> Vec<Span> {
    let text = &source.text[..line.end as usize];
    let starts: Vec<usize> =
        line.range().filter(|&at| text[at..].starts_with(ENTRY)).chain([text.len()]).collect();
    starts.windows(2).map(|pair| Span::new(pair[0], text[..pair[1]].trim_ascii_end().len())).collect()
}

impl Image {
    fn add_entry(&mut self, source: &Source, span: Span) -> Assembled<()> {
        let (text, address) = (String::from_utf8_lossy(source.slice(span)), self.words.len());
        let parts: Vec<&str> = text.split_whitespace().collect();
        let (first, opcode, operands) = match parts[..] {
            [_, first, "..", _, "]", "=", "not", "an", "instruction:", _] => (first, None, &parts[9..]),
            [_, first, "..", _, "]", "=", mnemonic, ..] => {
                let opcode = OPCODES.iter().position(|row| row.mnemonic.eq_ignore_ascii_case(mnemonic));
                let opcode = opcode.ok_or_else(|| unknown_mnemonic(OPCODES, mnemonic.as_bytes(), span))?;
                (first, Some(opcode), &parts[7..])
            }
            _ => return error(span, "an entry of a dump has the form `memory[ 0 .. 1 ] = PUSH 6`"),
        };
        if first.parse() != Ok(address) {
            return error(
                span,
                format!("this entry should start at address {address}: a file holds one whole dump"),
            );
        }
        let wanted = opcode.map_or(1, |opcode| OPCODES[opcode].operands.len());
        let operands: Result<Vec<i16>, _> = operands.iter().map(|word| word.parse()).collect();
        let Some(operands) = operands.ok().filter(|operands| operands.len() == wanted) else {
            return error(span, format!("this entry takes {} in -32768..32767", count(wanted, "number")));
        };
        self.items.push(Item { address, is_data: opcode.is_none(), span });
        self.words.extend(opcode.map(|opcode| opcode as i16).into_iter().chain(operands));
        if self.words.len() >= self.limit() {
            return error(span, "the program leaves no room for a stack");
        }
        Ok(())
    }

    /// Takes the registers from the driver's line.
    fn started(mut self, source: &Source, span: Span, warnings: &mut Vec<Diagnostic>) -> Assembled<Image> {
        let text = String::from_utf8_lossy(source.slice(span));
        let parts: Vec<&str> = text.split([' ', '\t', ',', '=']).filter(|part| !part.is_empty()).collect();
        let register = |name| parts.windows(2).find(|pair| pair[0] == name)?[1].parse::<usize>().ok();
        let [Some(pc), Some(msp), Some(mlp)] = ["pc", "msp", "mlp"].map(register) else {
            return error(span, "this line should go on as in `pc = 0, msp = 127, mlp = 16383`");
        };
        if !(pc < msp && msp < mlp && mlp <= MEMORY_SIZE) {
            return error(span, format!("a program starts with pc < msp < mlp <= {MEMORY_SIZE}"));
        }
        // Memory has 8192 words in some years.
        if ![MEMORY_SIZE / 2, MEMORY_SIZE].iter().any(|size| (size - 1..=*size).contains(&mlp)) {
            let message =
                format!("a dump leaves out the words from address {mlp} up, so they are undefined here");
            warnings.push(Diagnostic::warning("partial-dump", span, message));
        }
        self.items.extend((self.words.len()..msp).map(|address| Item { address, is_data: true, span }));
        // The driver decodes data as if it were code, so an entry may reach over either address.
        [pc, msp].into_iter().for_each(|address| self.split_at(address));
        self.items.retain(|item| item.address < msp);
        self.words.resize(msp, UNDEFINED);
        self.labels.push(Label { name: "START".to_string(), address: pc });
        Ok(Image { entry: pc, base: msp, high: (mlp != MEMORY_SIZE - 1).then_some(mlp), ..self })
    }

    /// If an address is inside an instruction, makes each of its words an item.
    fn split_at(&mut self, address: usize) {
        let next = self.items.partition_point(|item| item.address <= address);
        let Item { address: start, span, .. } = self.items[next - 1];
        let end = self.items.get(next).map_or(self.words.len(), |item| item.address);
        if (start + 1..end).contains(&address) {
            self.items
                .splice(next - 1..next, (start..end).map(|address| Item { address, is_data: true, span }));
        }
    }
}
