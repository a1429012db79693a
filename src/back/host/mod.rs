//! What a running program sees of the world: input, output, display, clock and random numbers.
//! Every machine goes through it, so a program behaves the same on all of them.

pub mod big;
pub mod display;
mod input;
pub mod memory;
pub mod pending;
mod scan;
mod stop;

use std::io::{BufRead, Write};

use crate::base::diagnostic::Diagnostic;
use crate::base::random::Random;
use display::Display;
pub use input::Input;
use pending::{BUFFER_SIZE, Pending};
pub use stop::*;

/// A running program's memory, unless the user sets another limit.
pub const DEFAULT_MEMORY: usize = 1 << 30;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub max_memory: usize,
    pub display_size: (u32, u32),
    pub seed: u64,
    /// Whether someone is watching: output then appears line by line, and so do prompts.
    pub interactive: bool,
    #[cfg_attr(not(native), expect(dead_code))]
    pub native: Native,
}

/// When the VM's code is compiled to machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Native {
    /// Once a loop has gone round, or a function has been called, so many times: fewer if it has a loop inside.
    After(u32),
    Never,
}

impl Native {
    /// By then, interpreting it has taken about as long as compiling it will. A fuzzer's programs are never so hot.
    pub const AUTO: Native = Native::After(if cfg!(fuzzing) { 0 } else { 20_000 });
    pub const ALWAYS: Native = Native::After(0);

    #[cfg(native)]
    pub fn patience(self) -> Option<u32> {
        if let Native::After(passes) = self { Some(passes) } else { None }
    }
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            max_memory: DEFAULT_MEMORY,
            display_size: (36, 36),
            seed: 0,
            interactive: false,
            native: Native::AUTO,
        }
    }
}

pub struct Host<'io> {
    pub settings: Settings,
    pub display: Display,
    input: Input<'io>,
    output: Box<dyn Write + 'io>,
    /// Where traces and a machine's debugging instructions write.
    log: Box<dyn Write + 'io>,
    pending: Pending,
    /// How many bytes of output have been passed on.
    pub written: u64,
    random: Random,
}

impl<'io> Host<'io> {
    pub fn new(
        input: impl BufRead + 'io,
        output: impl Write + 'io,
        log: impl Write + 'io,
        settings: Settings,
    ) -> Self {
        Host {
            settings,
            display: Display::new(settings.display_size),
            input: Input::new(Box::new(input), settings.max_memory),
            output: Box::new(output),
            log: Box::new(log),
            pending: Pending::default(),
            written: 0,
            random: Random(settings.seed),
        }
    }

    /// Lets a signal handler find the output that is waiting: see [`pending::published`].
    pub fn publish_output(&mut self) {
        self.pending.publish();
    }

    /// `warn` is called, once at most, if the input was saved in a way that will mislead the program.
    pub fn on_odd_input(&mut self, warn: impl FnOnce(Diagnostic) + 'io) {
        self.input.warn = Some(Box::new(warn));
    }

    pub fn write(&mut self, bytes: &[u8]) -> Fallible {
        if bytes.len() >= BUFFER_SIZE {
            self.flush()?;
            self.written += bytes.len() as u64;
            return self.output.write_all(bytes).map_err(|error| Box::new(Stop::CannotWrite(error)));
        }
        let by_line = self.settings.interactive || self.display.viewer.is_some();
        if self.pending.push(bytes) || (by_line && bytes.contains(&b'\n')) {
            self.flush()?;
        }
        Ok(())
    }

    pub fn write_int(&mut self, value: i64) -> Fallible {
        self.write(itoa::Buffer::new().format(value).as_bytes())
    }

    /// Writes the shortest decimal that reads back as the same double, as JavaScript does.
    pub fn write_float(&mut self, value: f64) -> Fallible {
        self.write(ryu_js::Buffer::new().format(value).as_bytes())
    }

    pub fn flush(&mut self) -> Fallible {
        let result = self.pending.drain(|bytes| {
            self.written += bytes.len() as u64;
            self.output.write_all(bytes).and_then(|()| self.output.flush())
        });
        result.map_err(|error| Box::new(Stop::CannotWrite(error)))
    }

    /// Writes a line to the log, after whatever output came before it.
    pub fn log(&mut self, line: &str) -> Fallible {
        if !self.pending.is_empty() {
            self.flush()?;
        }
        self.log.write_all(format!("{line}\n").as_bytes()).map_err(|error| Box::new(Stop::CannotWrite(error)))
    }

    /// The program's input. Output is flushed first, so that a prompt shows before the read.
    pub fn input(&mut self) -> Fallible<&mut Input<'io>> {
        if !self.pending.is_empty() {
            self.flush()?;
        }
        Ok(&mut self.input)
    }

    /// Ends a frame of an animation. It takes no time unless the display's viewer makes it.
    pub fn delay(&mut self, milliseconds: f64) -> Fallible {
        self.display.viewer.as_ref().map_or(Ok(()), |viewer| viewer.delay(milliseconds))
    }

    /// A whole number from 0 up to but not including `bound`, or 0 if there is none.
    pub fn random_below(&mut self, bound: f64) -> f64 {
        let fraction = (self.random.next() >> 11) as f64 / (1u64 << 53) as f64;
        if bound >= 1.0 { (fraction * bound).floor() } else { 0.0 }
    }
}
