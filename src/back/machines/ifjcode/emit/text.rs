//! Turns finished instructions into the program's text, and defines the variables that they mention.

use super::code::{Line, Operand, Texts};
use crate::back::emit::{Annotator, Options};
use crate::back::machines::ifjcode::Edition;
use crate::back::machines::ifjcode::assembler::is_name_byte;
use crate::back::machines::ifjcode::operands::{Constant, needs_escape};
use crate::back::machines::ifjcode::table::{Opcode, WRITTEN_ROWS};
use crate::middle::typed::TypedProgram;

pub struct Writer<'w, 'a> {
    program: &'w TypedProgram<'a>,
    annotator: Option<Annotator<'w>>,
    text: Vec<u8>,
    /// The `DEFVAR` lines so far.
    definitions: Vec<u8>,
    /// By opcode, each in room for a [short copy](write_part).
    mnemonics: Vec<([u8; SHORT], usize)>,
    /// For each variable that has been mentioned, where in `definitions` its name is, with the space before it.
    names: Vec<std::ops::Range<u32>>,
    temporaries: u32,
    /// How many labels the earlier functions have.
    first_label: u32,
}

const SHORT: usize = 16;

/// Copying a fixed number of bytes takes no call, so a short part is copied with what follows it and then cut.
#[inline(always)]
fn write_part(text: &mut Vec<u8>, bytes: &[u8], length: usize) {
    let end = text.len() + length;
    match bytes.first_chunk::<SHORT>() {
        Some(more) if length <= SHORT => text.extend_from_slice(more),
        _ => text.extend_from_slice(&bytes[..length]),
    }
    text.truncate(end);
}

fn write_number(text: &mut Vec<u8>, number: impl itoa::Integer) {
    itoa::Buffer::new().format(number).bytes().for_each(|digit| text.push(digit));
}

/// A name from the source, made unique by its number.
fn write_name(text: &mut Vec<u8>, name: &str, number: u32) {
    const LONGEST: usize = 40;
    let name = name.trim_start_matches(|first: char| first.is_ascii_digit());
    text.extend(name.bytes().take(LONGEST).map(|byte| if is_name_byte(byte) { byte } else { b'_' }));
    text.push(b'$');
    write_number(text, number);
}

impl<'w, 'a> Writer<'w, 'a> {
    /// `nodes` is the size of the tree, from which that of the text can be guessed.
    pub fn new(edition: Edition, program: &'w TypedProgram<'a>, options: &Options<'w>, nodes: usize) -> Self {
        let padded =
            |text: &str| (std::array::from_fn(|at| *text.as_bytes().get(at).unwrap_or(&0)), text.len());
        Writer {
            program,
            mnemonics: WRITTEN_ROWS.iter().map(|row| padded(row.mnemonic)).collect(),
            annotator: options.annotate.map(|_| Annotator::new(options)),
            text: Vec::with_capacity(24 * nodes),
            definitions: [edition.header().as_bytes(), b"\n"].concat(),
            names: Vec::new(),
            temporaries: 0,
            first_label: 0,
        }
    }

    pub fn lines(&mut self, code: &[Line], labels: u32, texts: &Texts) {
        for line in code {
            if let (Opcode::Mark, Operand::Function(_)) = (line.opcode, line.operands[0]) {
                self.text.push(b'\n');
            }
            if let Some(comment) = self.annotator.as_mut().and_then(|annotator| annotator.comment(line.span))
            {
                self.text.extend(["# ", &comment, "\n"].into_iter().flat_map(str::bytes));
            }
            let (mnemonic, length) = &self.mnemonics[line.opcode as usize];
            write_part(&mut self.text, mnemonic, *length);
            for operand in &line.operands {
                match operand {
                    Operand::None => {}
                    Operand::Variable(number) => {
                        let name = self.name(*number);
                        write_part(&mut self.text, &self.definitions[name.start..], name.len());
                    }
                    _ => self.other_operand(operand, texts),
                }
            }
            self.text.push(b'\n');
        }
        self.first_label += labels;
    }

    fn other_operand(&mut self, operand: &Operand, texts: &Texts) {
        let text = &mut self.text;
        text.push(b' ');
        match *operand {
            Operand::Nil => text.extend_from_slice(b"nil@nil"),
            Operand::Bool(value) => text.extend_from_slice(if value { b"bool@true" } else { b"bool@false" }),
            Operand::Int(value) => {
                text.extend_from_slice(b"int@");
                write_number(text, value);
            }
            Operand::Float(value) => text.extend_from_slice(Constant::Float(value).to_string().as_bytes()),
            Operand::Text(number) => {
                text.extend_from_slice(b"string@");
                for &byte in texts.get(number) {
                    if needs_escape(byte) {
                        text.extend_from_slice(&[
                            b'\\',
                            b'0' + byte / 100,
                            b'0' + byte / 10 % 10,
                            b'0' + byte % 10,
                        ]);
                    } else {
                        text.push(byte);
                    }
                }
            }
            Operand::Type(kind) => text.extend_from_slice(kind.name().as_bytes()),
            Operand::Label(label) => {
                text.push(b'L');
                write_number(text, self.first_label + label);
            }
            Operand::Function(id) => write_name(text, self.program[id].name, id.0),
            Operand::Routine(name) => text.extend_from_slice(name.label().as_bytes()),
            Operand::Live(_) => unreachable!("the saving of variables has been spelt out"),
            Operand::None | Operand::Variable(_) => unreachable!("the caller writes these"),
        }
    }

    /// Where in `definitions` a variable's name is. The first mention defines it.
    #[inline(always)]
    fn name(&mut self, number: u32) -> std::ops::Range<usize> {
        if self.names.get(number as usize).is_none_or(|name| name.is_empty()) {
            self.define(number);
        }
        self.names[number as usize].start as usize..self.names[number as usize].end as usize
    }

    #[inline(never)]
    fn define(&mut self, number: u32) {
        let (index, text) = (number as usize, &mut self.definitions);
        if self.names.len() <= index {
            self.names.resize(index + 1, 0..0);
        }
        text.extend_from_slice(b"DEFVAR");
        let start = text.len() as u32;
        text.extend_from_slice(b" GF@");
        match self.program.variables.get(index) {
            Some(variable) if !variable.name.is_empty() => write_name(text, variable.name, number),
            // The result is the first of the emitter's own variables.
            _ if index == self.program.variables.len() => text.extend_from_slice(b"%result"),
            _ => {
                text.push(b'%');
                write_number(text, self.temporaries);
                self.temporaries += 1;
            }
        }
        self.names[index] = start..text.len() as u32;
        text.push(b'\n');
    }

    /// The whole program, in which the variables in `preset` start as nil.
    pub fn finish(mut self, preset: &[u32]) -> Vec<u8> {
        // Running past the last instruction ends the program as well.
        let length = self.text.strip_suffix(b"EXIT int@0\n").map_or(self.text.len(), <[u8]>::len);
        self.text.truncate(length);
        for &number in preset {
            let name = self.name(number);
            self.definitions.extend_from_slice(b"MOVE");
            self.definitions.extend_from_within(name);
            self.definitions.extend_from_slice(b" nil@nil\n");
        }
        let header = self.definitions.len();
        self.text.resize(length + header, 0);
        self.text.copy_within(..length, header);
        self.text[..header].copy_from_slice(&self.definitions);
        self.text
    }
}
