//! A program's input and output, made fit for running it again: input is recorded as it is read, and
//! output that has been shown once is not shown again.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::rc::Rc;

use crate::back::host::{Host, Settings};
use crate::base::diagnostic::Diagnostic;

/// Writes a diagnostic in the form that the user has chosen.
pub type Show = Rc<dyn Fn(&Diagnostic)>;

pub struct Tape {
    source: Box<dyn Read>,
    input: Vec<u8>,
    input_ended: bool,
    /// How many bytes of the output and of the log have been shown.
    pub shown: [usize; 2],
    /// Whether the output so far stops in the middle of a line.
    pub mid_line: bool,
    /// Shows a warning about the input. The first run to need it takes it.
    warn: Option<Show>,
}

const OUTPUT: usize = 0;
const LOG: usize = 1;

impl Tape {
    pub fn new(source: Box<dyn Read>, warn: Show) -> Rc<RefCell<Tape>> {
        Rc::new(RefCell::new(Tape {
            source,
            input: Vec::new(),
            input_ended: false,
            shown: [0; 2],
            mid_line: false,
            warn: Some(warn),
        }))
    }

    /// The world for a run from the start of the tape.
    pub fn host(tape: &Rc<RefCell<Tape>>, settings: Settings) -> Host<'static> {
        let writer = |stream| Writer { tape: Rc::clone(tape), stream, position: 0 };
        let (mut host, tape) =
            (Host::new(reader(tape), writer(OUTPUT), writer(LOG), settings), Rc::clone(tape));
        host.on_odd_input(move |warning| {
            tape.borrow_mut().warn.take().into_iter().for_each(|warn| warn(&warning))
        });
        host
    }
}

fn reader(tape: &Rc<RefCell<Tape>>) -> impl BufRead + use<> {
    BufReader::new(Reader { tape: Rc::clone(tape), position: 0 })
}

struct Reader {
    tape: Rc<RefCell<Tape>>,
    position: usize,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let tape = &mut *self.tape.borrow_mut();
        if self.position == tape.input.len() && !tape.input_ended {
            let length = tape.source.read(buffer)?;
            tape.input.extend_from_slice(&buffer[..length]);
            tape.input_ended = length == 0;
        }
        let length = (&tape.input[self.position..]).read(buffer)?;
        self.position += length;
        Ok(length)
    }
}

struct Writer {
    tape: Rc<RefCell<Tape>>,
    stream: usize,
    position: usize,
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let tape = &mut *self.tape.borrow_mut();
        let repeated = tape.shown[self.stream].saturating_sub(self.position);
        self.position += bytes.len();
        if let Some(new @ [.., last]) = bytes.get(repeated..) {
            tape.shown[self.stream] = self.position;
            if self.stream == OUTPUT {
                tape.mid_line = *last != b'\n';
                io::stdout().write_all(new)?;
            } else {
                io::stderr().write_all(new)?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
