//! Turns finished lines into text, laid out as the course's compiler does. Offsets into the stack are
//! worked out here, where the size of the frame and the number of pushed arguments are known.

use std::io::Write;

use foldhash::HashSet;

use super::code::{Frame, Instruction, Line, Term};
use crate::back::emit::{Annotator, Options};
use crate::back::machines::exp::Edition;
use crate::back::machines::exp::integer::Operator;
use crate::back::machines::exp::scanner::keyword;
use crate::middle::typed::analysis::Analysis;
use crate::middle::typed::{FunctionId, TypedProgram, VariableId};

pub struct Writer<'w, 'a> {
    program: &'w TypedProgram<'a>,
    annotator: Annotator<'w>,
    /// The names of the variables, by number.
    names: Vec<String>,
    /// Whether [`Term::Top`] is kept up to date.
    keeps_top: bool,
    frame: Frame,
    /// How many arguments have been pushed for the next call.
    pushed: u64,
    after_label: bool,
    pub text: Vec<u8>,
}

/// A name without the characters that the machine does not take.
fn plain(name: &str) -> String {
    name.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }).collect()
}

/// A declared variable is `R$`, a further `$` for each scope around its own, and its name. The course's
/// compiler lets sibling blocks share such a name. Where that is not safe, a number tells them apart.
fn variable_names(program: &TypedProgram, analysis: &Analysis, may_share: bool) -> Vec<String> {
    let mut taken = HashSet::default();
    let name = |id: VariableId| {
        let variable = &program[id];
        let (name, depth) = (plain(variable.name), program[variable.scope].depth as usize);
        if !analysis.usage(id).is_used() || name.is_empty() || name != variable.name {
            format!("v{name}${}", id.0)
        } else if variable.undeclared && keyword(Edition::Exp2, name.as_bytes()).is_none() {
            name
        } else if may_share || taken.insert((depth, variable.name)) {
            format!("R${}{name}", "$".repeat(depth))
        } else {
            format!("R${}{name}${}", "$".repeat(depth), id.0)
        }
    };
    program.variable_ids().map(name).collect()
}

impl<'w, 'a> Writer<'w, 'a> {
    pub fn new(
        program: &'w TypedProgram<'a>,
        analysis: &Analysis,
        options: &Options<'w>,
        keeps_top: bool,
    ) -> Self {
        let may_share = !options.optimize && !keeps_top && program.functions.len() == 1;
        Writer {
            program,
            annotator: Annotator::new(options),
            names: variable_names(program, analysis, may_share),
            keeps_top,
            frame: Frame::default(),
            pushed: 0,
            after_label: false,
            text: Vec::new(),
        }
    }

    pub fn lines(&mut self, code: &[Line], frame: Frame) {
        self.frame = frame;
        for &(instruction, span) in code {
            // The course's machine takes one label per instruction.
            if self.after_label && matches!(instruction, Instruction::Label(_) | Instruction::Entry(_)) {
                self.line("noop", &[]);
            }
            if let Some(comment) = self.annotator.comment(span) {
                self.write(format_args!("# {comment}\n"));
            }
            self.instruction(instruction);
        }
        if self.after_label {
            self.line("noop", &[]);
        }
    }

    fn instruction(&mut self, instruction: Instruction) {
        let Frame { cells, saved, arguments } = self.frame;
        match instruction {
            Instruction::Label(label) => self.label(format_args!("L{label}")),
            Instruction::Entry(function) => self.label(format_args!("{}", self.function_name(function))),
            Instruction::Store(place, value) => self.line("store", &[place, value]),
            Instruction::Print(value) => self.line("print", &[value]),
            Instruction::Input(place) => self.line("input", &[place]),
            Instruction::JumpIf(truth, sense, label) => {
                self.start(if sense { "jumpT" } else { "jumpF" });
                self.left_operand(truth);
                self.write(format_args!(" L{label} ;\n"));
            }
            Instruction::Jump(label) => {
                self.start("jump");
                self.write(format_args!("L{label} ;\n"));
            }
            Instruction::Noop => self.line("noop", &[]),
            Instruction::Stop => self.line("stop", &[]),
            Instruction::Pass(value) => {
                self.line("pushv", &[value]);
                self.pushed += 1;
            }
            Instruction::Call(function) => {
                self.start("call");
                self.write(format_args!("{} ;\n", self.function_name(function)));
                let pushed = std::mem::take(&mut self.pushed);
                self.resize("popf", pushed);
            }
            Instruction::Save(variable) => self.line("pushv", &[Term::Global(variable)]),
            Instruction::Restore(variable) => self.line("popv", &[Term::Global(variable)]),
            Instruction::OpenFrame => {
                self.resize("pushf", cells);
                self.move_top(Operator::Add, cells + saved + 1 + arguments);
            }
            Instruction::CloseFrame => {
                self.move_top(Operator::Subtract, cells + saved + 1 + arguments);
                self.resize("popf", cells);
            }
            Instruction::Return => self.line("return", &[]),
        }
    }

    fn function_name(&self, function: FunctionId) -> String {
        format!("{}${}", plain(self.program[function].name), function.0)
    }

    fn resize(&mut self, mnemonic: &str, cells: u64) {
        if cells > 0 {
            self.line(mnemonic, &[Term::Number(cells as i64)]);
        }
    }

    fn move_top(&mut self, operator: Operator, cells: u64) {
        if self.keeps_top {
            self.line("store", &[Term::Top, Term::Binary(operator, &Term::Top, &Term::Number(cells as i64))]);
        }
    }

    fn write(&mut self, text: std::fmt::Arguments) {
        self.text.write_fmt(text).expect("a vector takes any text");
    }

    fn push(&mut self, text: &str) {
        self.text.extend_from_slice(text.as_bytes());
    }

    fn label(&mut self, name: std::fmt::Arguments) {
        self.write(format_args!("{name}:\n"));
        self.after_label = true;
    }

    fn start(&mut self, mnemonic: &str) {
        ["\t", mnemonic, " "].into_iter().for_each(|part| self.push(part));
        self.after_label = false;
    }

    fn line(&mut self, mnemonic: &str, operands: &[Term]) {
        self.start(mnemonic);
        for operand in operands {
            self.term(*operand);
            self.push(" ");
        }
        self.push(";\n");
    }

    /// Writes a term that another operand follows.
    fn left_operand(&mut self, term: Term) {
        if term.is_greedy() { self.between("(", term, ")") } else { self.term(term) }
    }

    fn between(&mut self, before: &str, term: Term, after: &str) {
        self.push(before);
        self.term(term);
        self.push(after);
    }

    fn stack_cell(&mut self, depth: u64) {
        self.between("%tsx[", Term::Number(-((depth + self.pushed) as i64)), "]");
    }

    fn term(&mut self, term: Term) {
        match term {
            Term::Number(value) => self.push(itoa::Buffer::new().format(value)),
            Term::Digits(digits) => self.text.extend_from_slice(digits),
            Term::Global(variable) => self.text.extend_from_slice(self.names[variable.index()].as_bytes()),
            Term::Temporary(number) => self.write(format_args!("t${number}")),
            Term::Local(cell) => self.stack_cell(cell),
            Term::Argument(position) => {
                self.stack_cell(self.frame.cells + self.frame.saved + 1 + position as u64)
            }
            Term::Result => self.push("%rvx"),
            Term::Top => self.push("stack$top"),
            Term::Cell(address) => {
                let pushed = Term::Number(self.pushed as i64);
                let top = if self.pushed == 0 {
                    Term::Top
                } else {
                    Term::Binary(Operator::Add, &Term::Top, &pushed)
                };
                self.between("%tsx[", Term::Binary(Operator::Subtract, address, &top), "]");
            }
            Term::Fault(failure) => self.write(format_args!("fault${}", plain(failure.name()))),
            Term::Negate(operand) => self.between("-", *operand, ""),
            Term::Not(operand) => self.between("!", *operand, ""),
            Term::Binary(operator, a, b) => {
                ["(", operator.spelling(), " "].into_iter().for_each(|part| self.push(part));
                self.left_operand(*a);
                self.between(" ", *b, ")");
            }
        }
    }
}
