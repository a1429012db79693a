//! A program's input and output, made fit for running it again: input is recorded as it is read, and
//! output that has been shown once is not shown again.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::rc::Rc;

use super::{Console, Stream};
use crate::back::host::{Host, Settings};

pub struct Tape {
    source: Box<dyn Read>,
    input: Vec<u8>,
    input_ended: bool,
    /// By [`Stream`], how many bytes have been shown.
    pub shown: [u64; 2],
    /// Whether a warning about the input has been shown.
    has_warned: bool,
    console: Rc<dyn Console>,
}

impl Tape {
    pub fn new(source: Box<dyn Read>, console: Rc<dyn Console>) -> Rc<RefCell<Tape>> {
        Rc::new(RefCell::new(Tape {
            source,
            input: Vec::new(),
            input_ended: false,
            shown: [0; 2],
            has_warned: false,
            console,
        }))
    }

    /// The world for a run from the start of the tape.
    pub fn host(tape: &Rc<RefCell<Tape>>, settings: Settings) -> Host<'static> {
        let writer = |stream| Writer { tape: Rc::clone(tape), stream, position: 0 };
        let (mut host, tape) =
            (Host::new(reader(tape), writer(Stream::Output), writer(Stream::Log), settings), Rc::clone(tape));
        host.display.viewer = tape.borrow().console.viewer();
        host.on_odd_input(move |warning| {
            let tape = &mut *tape.borrow_mut();
            if !std::mem::replace(&mut tape.has_warned, true) {
                tape.console.show(&warning);
            }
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
    stream: Stream,
    position: u64,
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let tape = &mut *self.tape.borrow_mut();
        let repeated = tape.shown[self.stream as usize].saturating_sub(self.position);
        self.position += bytes.len() as u64;
        if repeated < bytes.len() as u64 {
            tape.shown[self.stream as usize] = self.position;
            tape.console.write(self.stream, &bytes[repeated as usize..])?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
