//! The page as a run's surroundings. It cannot be waited for, so what the run writes and draws is kept until the
//! page asks, and a read with no input or a delay hands the run back.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::back::host::display::{Display, Viewer};
use crate::back::host::{Fallible, Stop};
use crate::base::diagnostic::Diagnostic;
use crate::tools::debug::{Console, PAUSED, Stream};

pub enum Event {
    Written(Stream, Vec<u8>),
    Reply(String),
    Refusal(String),
    Diagnostic(Box<Diagnostic>),
}

#[derive(Default)]
pub struct Page {
    pub events: RefCell<Vec<Event>>,
    /// How many bytes the program has written in them.
    pub waiting: Cell<usize>,
    pub canvas: Canvas,
}

impl Console for Page {
    fn write(&self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let events = &mut *self.events.borrow_mut();
        match events.last_mut() {
            Some(Event::Written(last, earlier)) if *last == stream => earlier.extend_from_slice(bytes),
            _ => events.push(Event::Written(stream, bytes.to_vec())),
        }
        self.waiting.update(|waiting| waiting + bytes.len());
        Ok(())
    }

    fn say(&self, line: &str, _: bool) {
        self.events.borrow_mut().push(Event::Reply(line.to_string()));
    }

    fn show(&self, diagnostic: &Diagnostic) {
        self.events.borrow_mut().push(Event::Diagnostic(Box::new(diagnostic.clone())));
    }

    fn draw(&self, _: &Display) {
        self.canvas.paint(0..0, 0..0, 0);
    }

    fn viewer(&self) -> Option<Box<dyn Viewer + Send>> {
        // The display starts blank again.
        self.canvas.0.is_stale.store(self.canvas.0.is_used.load(Ordering::Relaxed), Ordering::Relaxed);
        Some(Box::new(self.canvas.clone()))
    }
}

#[derive(Clone, Default)]
pub struct Canvas(Arc<Marks>);

#[derive(Default)]
struct Marks {
    is_used: AtomicBool,
    is_stale: AtomicBool,
}

impl Canvas {
    /// The display's red, green, blue and alpha bytes, unless the page has them already.
    pub fn fresh_pixels(&self, display: &Display) -> Option<Vec<u8>> {
        let rgba = |pixel: &u32| (pixel << 8 | 0xFF).to_be_bytes();
        self.0
            .is_stale
            .swap(false, Ordering::Relaxed)
            .then(|| display.rows().flatten().flat_map(rgba).collect())
    }
}

impl Viewer for Canvas {
    fn paint(&self, _: Range<usize>, _: Range<usize>, _: u32) {
        [&self.0.is_used, &self.0.is_stale].iter().for_each(|mark| mark.store(true, Ordering::Relaxed));
    }

    fn delay(&self, milliseconds: f64) -> Fallible {
        Err(Box::new(Stop::Delay(milliseconds)))
    }
}

/// What the user has typed, and the program has not read.
#[derive(Clone, Default)]
pub struct Typed(Rc<RefCell<(VecDeque<u8>, bool)>>);

impl Typed {
    /// Input that goes on comes in whole lines, as from a terminal.
    pub fn add(&self, text: &[u8], is_last: bool) {
        let (unread, has_ended) = &mut *self.0.borrow_mut();
        unread.extend(text);
        unread.extend((!is_last && text.last().is_some_and(|last| *last != b'\n')).then_some(b'\n'));
        *has_ended |= is_last;
    }
}

impl Read for Typed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (unread, has_ended) = &mut *self.0.borrow_mut();
        if unread.is_empty() && !*has_ended { Err(PAUSED.into()) } else { unread.read(buffer) }
    }
}
