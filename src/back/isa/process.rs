//! A program on any machine, as the commands see it: start it, run or step it, and ask why it stopped.

use std::ops::Range;
use std::sync::Arc;

use super::{
    Core, InstructionSet, Listing, Machine, Operand, OperandVisitor, Reading, Variable, write_instruction,
};
use crate::back::host::{Fallible, Host, Stop};
use crate::base::diagnostic::{Diagnostic, Level, printable};
use crate::base::exit;
use crate::base::source::{Source, Span};

/// A call in progress.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The name of what was called.
    pub callee: String,
    /// The address of the instruction that made the call.
    pub site: usize,
}

/// A loaded program, ready to run any number of times.
pub trait Executable: Send + Sync {
    fn start<'io>(self: Arc<Self>, host: Host<'io>) -> Box<dyn Process<'io> + 'io>;
    fn disassemble(&self) -> Vec<u8>;
    /// Where each instruction came from, by address.
    fn spans(&self) -> &[Span];
    fn labels(&self) -> &[(String, usize)];
    fn statements(&self) -> &[(usize, Span)];
    fn is_label(&self, address: usize) -> bool;
}

/// A program that is running. For the methods that look into it, see [`Machine`].
pub trait Process<'io> {
    /// Runs at full speed until the program stops.
    fn run(&mut self) -> Box<Stop>;
    /// Runs at most `limit` instructions, and says how many it began.
    fn step(&mut self, limit: u64) -> (u64, Fallible);
    fn host(&mut self) -> &mut Host<'io>;
    /// The address of the instruction that runs next, or that stopped the program.
    fn address(&self) -> usize;
    /// The same instruction as the program knows it: see [`Machine::pc`].
    fn pc(&self) -> Option<usize>;
    fn pc_of(&self, address: usize) -> Option<usize>;
    fn span(&self, address: usize) -> Span;
    /// The text of the instruction at [`Self::address`].
    fn instruction(&self) -> String;
    /// Its row in the machine's table.
    #[cfg(test)]
    fn row(&self) -> usize;
    /// Its operands with their present values.
    fn operands(&self) -> Vec<String>;
    fn depth(&self) -> usize;
    fn call(&self, number: usize) -> Call;
    fn inlined_calls(&self, address: usize) -> Vec<(String, Span)>;
    fn state(&self) -> Vec<String>;
    fn variables(&self, depth: usize, address: usize) -> Vec<(String, String)>;
    fn resolve(&self, depth: usize, address: usize, name: &str) -> Option<Variable>;
    fn read(&self, variable: &Variable, subscripts: &[i64]) -> Reading;
    fn field(&self, variable: &Variable, subscripts: &[i64], name: &str) -> Option<i64>;
}

struct Running<'io, M: Machine> {
    core: Core<'io, M>,
    listing: Arc<Listing<M>>,
}

impl<M: Machine> Executable for Listing<M> {
    fn start<'io>(self: Arc<Self>, host: Host<'io>) -> Box<dyn Process<'io> + 'io> {
        let (machine, hot) = M::boot(&self, &host);
        Box::new(Running { core: Core::new(machine, hot, host, &self.code, self.entry), listing: self })
    }

    fn disassemble(&self) -> Vec<u8> {
        M::disassemble(self)
    }

    fn spans(&self) -> &[Span] {
        &self.spans
    }

    fn labels(&self) -> &[(String, usize)] {
        &self.labels
    }

    fn statements(&self) -> &[(usize, Span)] {
        M::statements(&self.symbols)
    }

    fn is_label(&self, address: usize) -> bool {
        self.code.get(address).is_some_and(|instruction| M::is_label(*instruction))
    }
}

impl<M: Machine> Running<'_, M> {
    fn current(&self) -> M::Instruction {
        match self.core.machine.decoded(self.core.address()) {
            Some((_, instruction)) => instruction,
            None => self.listing.code.get(self.core.address()).copied().unwrap_or(M::END),
        }
    }

    fn amend(&self, mut stop: Box<Stop>) -> Box<Stop> {
        if let Stop::Fault(fault) = &mut *stop {
            self.core.machine.amend(fault);
        }
        stop
    }
}

impl<'io, M: Machine> Process<'io> for Running<'io, M> {
    fn run(&mut self) -> Box<Stop> {
        let stop = M::run(&mut self.core);
        self.amend(stop)
    }

    fn step(&mut self, limit: u64) -> (u64, Fallible) {
        let (steps, result) = self.core.step(limit);
        (steps, result.map_err(|stop| self.amend(stop)))
    }

    fn host(&mut self) -> &mut Host<'io> {
        &mut self.core.host
    }

    fn address(&self) -> usize {
        let address = self.core.address();
        self.core.machine.decoded(address).map_or(address, |(address, _)| address)
    }

    fn pc(&self) -> Option<usize> {
        self.pc_of(self.core.address())
    }

    fn pc_of(&self, address: usize) -> Option<usize> {
        self.core.machine.pc(address)
    }

    fn span(&self, address: usize) -> Span {
        self.listing.spans.get(address).copied().unwrap_or(Span::NOWHERE)
    }

    fn instruction(&self) -> String {
        let mut text = String::new();
        write_instruction::<M>(self.current(), &self.listing.symbols, &mut text);
        text
    }

    #[cfg(test)]
    fn row(&self) -> usize {
        self.current().row()
    }

    fn operands(&self) -> Vec<String> {
        struct Values<'v, 'io, M: Machine>(&'v Running<'io, M>, Vec<String>);
        impl<M: Machine> OperandVisitor<M> for Values<'_, '_, M> {
            fn visit<O: Operand<M>>(&mut self, operand: &mut O) {
                let Some(value) = operand.value(&self.0.core.machine, self.0.core.hot) else { return };
                let mut text = String::new();
                operand.write(&self.0.listing.symbols, &mut text);
                self.1.push(format!("{text} = {value}"));
            }
        }
        let mut values = Values(self, Vec::new());
        self.current().operands(&mut values);
        values.1.extend(self.core.machine.implicit_operands(self.core.hot, self.current()));
        values.1.dedup();
        values.1
    }

    fn depth(&self) -> usize {
        self.core.machine.depth(self.core.hot)
    }

    fn call(&self, number: usize) -> Call {
        self.core.machine.call(self.core.hot, number)
    }

    fn inlined_calls(&self, address: usize) -> Vec<(String, Span)> {
        self.core.machine.inlined_calls(address)
    }

    fn state(&self) -> Vec<String> {
        self.core.machine.state(self.core.hot)
    }

    fn variables(&self, depth: usize, address: usize) -> Vec<(String, String)> {
        self.core.machine.variables(self.core.hot, depth, address)
    }

    fn resolve(&self, depth: usize, address: usize, name: &str) -> Option<Variable> {
        self.core.machine.resolve(self.core.hot, depth, address, name)
    }

    fn read(&self, variable: &Variable, subscripts: &[i64]) -> Reading {
        if variable.depth > self.depth() {
            return Reading::Gone;
        }
        self.core.machine.read(self.core.hot, self.address(), variable, subscripts)
    }

    fn field(&self, variable: &Variable, subscripts: &[i64], name: &str) -> Option<i64> {
        self.core.machine.field(self.core.hot, variable, subscripts, name)
    }
}

/// What to watch during a run. With nothing to watch, the run is at full speed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Watch {
    pub max_steps: Option<u64>,
    pub count: bool,
    pub trace: bool,
}

/// Runs a program to its end and flushes its output. Gives the number of steps too, if they were watched.
pub fn run(process: &mut dyn Process<'_>, source: &Source, watch: Watch) -> (Stop, u64) {
    let mut steps = 0;
    let stop = if watch.max_steps.is_none() && !watch.count && !watch.trace {
        process.run()
    } else {
        let Err(stop) = run_watched(process, source, watch, &mut steps);
        stop
    };
    (*process.host().flush().err().unwrap_or(stop), steps)
}

fn run_watched(
    process: &mut dyn Process<'_>,
    source: &Source,
    watch: Watch,
    steps: &mut u64,
) -> Fallible<std::convert::Infallible> {
    let limit = watch.max_steps.unwrap_or(u64::MAX);
    // A program with no instructions ends here, before anything is traced.
    process.step(0).1?;
    while *steps < limit {
        if watch.trace {
            let line = trace_line(process, source);
            process.host().log(&line)?;
        }
        let (taken, result) = process.step(if watch.trace { 1 } else { limit - *steps });
        *steps += taken;
        result?;
    }
    Err(Box::new(Stop::StepLimit))
}

fn trace_line(process: &dyn Process<'_>, source: &Source) -> String {
    let line =
        source.line_of(process.span(process.address())).map(|line| line.to_string()).unwrap_or_default();
    let pc = process.pc().map(|pc| format!("pc = {pc:<5} ")).unwrap_or_default();
    let text = format!("{line:>5} | {pc}{:<32} {}", process.instruction(), process.operands().join(", "));
    printable(text.trim_end().as_bytes())
}

/// The exit code for a stop and, unless the program ended by itself, the message. `assembly` says
/// that `source` is the machine's own text, so that the operands mean something to the reader.
pub fn explain(
    stop: &Stop,
    process: &dyn Process<'_>,
    source: &Source,
    assembly: bool,
) -> (u8, Option<Diagnostic>) {
    let (exit, kind, message) = match stop {
        Stop::Exit(code) => return (*code, None),
        Stop::Delay(_) => return (0, None),
        // A reader that has seen enough, such as `head`, is no error.
        Stop::CannotWrite(error) if error.kind() == std::io::ErrorKind::BrokenPipe => return (0, None),
        Stop::Fault(fault) => (fault.exit, fault.kind, fault.message.clone()),
        Stop::StepLimit => {
            (exit::STEP_LIMIT, "step-limit", "the program has reached its limit of steps".to_string())
        }
        Stop::CannotRead(error) => (exit::NO_INPUT, "cannot-read", format!("cannot read the input: {error}")),
        Stop::CannotWrite(error) => {
            (exit::NO_OUTPUT, "cannot-write", format!("cannot write the output: {error}"))
        }
    };
    let mut diagnostic =
        Diagnostic { level: Level::Fault, exit, ..Diagnostic::error(kind, Span::NOWHERE, message) };
    if !matches!(stop, Stop::CannotWrite(_)) {
        // Inside a prelude there is no line to show, so the user's innermost call stands for it.
        let sites = all_calls(process, 0..process.depth()).map(|(_, site)| site);
        let mut spans = std::iter::once(process.span(process.address())).chain(sites);
        diagnostic.span = spans.find(|span| source.line_of(*span).is_some()).unwrap_or(Span::NOWHERE);
        if assembly {
            diagnostic.notes.extend(process.pc().map(|pc| format!("pc = {pc}")));
            diagnostic.notes.extend(process.operands());
        }
        diagnostic.notes.extend(backtrace(process, source));
    }
    (exit, Some(diagnostic))
}

/// The calls with the given numbers and those inlined in them, innermost first: each callee's name and
/// the place of the call.
fn all_calls(process: &dyn Process<'_>, numbers: Range<usize>) -> impl Iterator<Item = (String, Span)> {
    let innermost =
        if numbers.end == process.depth() { process.inlined_calls(process.address()) } else { Vec::new() };
    innermost.into_iter().chain(numbers.rev().flat_map(|number| {
        let Call { callee, site } = process.call(number);
        std::iter::once((callee, process.span(site))).chain(process.inlined_calls(site))
    }))
}

/// The same without the routines that the compiler made, which have no name. The call of one stands for the call that it makes.
fn calls(process: &dyn Process<'_>, numbers: Range<usize>) -> impl Iterator<Item = (String, Span)> {
    let mut all = all_calls(process, numbers).peekable();
    std::iter::from_fn(move || {
        let (callee, mut site) = all.find(|(callee, _)| !callee.is_empty())?;
        while let Some((_, outer)) = all.next_if(|(callee, _)| callee.is_empty()) {
            site = outer;
        }
        Some((callee, site))
    })
}

/// The calls in progress, innermost first, with the middle of a long list left out.
fn backtrace(process: &dyn Process<'_>, source: &Source) -> Vec<String> {
    const SHOWN_AT_EACH_END: usize = 5;
    let describe = |(callee, site): (String, Span)| match source.line_of(site) {
        Some(line) => format!("in `{callee}`, called at {}:{line}", source.name),
        None => format!("in `{callee}`"),
    };
    let depth = process.depth();
    if depth <= 2 * SHOWN_AT_EACH_END + 1 {
        return calls(process, 0..depth).map(describe).collect();
    }
    let inner = calls(process, depth - SHOWN_AT_EACH_END..depth).map(describe);
    let gap = format!("... {} more calls ...", depth - 2 * SHOWN_AT_EACH_END);
    inner.chain([gap]).chain(calls(process, 0..SHOWN_AT_EACH_END).map(describe)).collect()
}
