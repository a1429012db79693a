//! The display as the user sees it: live on a terminal, and in a picture file.
//!
//! A [`Screen`] takes a running program's drawing, delays and output. It keeps its own copy of the pixels
//! behind a lock, so that other threads can redraw the terminal and answer Ctrl-C while the program runs
//! at full speed and checks for neither.

pub mod blocks;
mod live;
pub mod picture;

use std::io::{self, BufWriter, Stdout, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use crate::back::host::display::{Display, Viewer};
use crate::back::host::{Fallible, Stop};
use crate::base::exit;
use crate::tools::{Failure, files};
pub use live::Live;
use picture::Recording;

/// The time between two redraws of the terminal.
const REFRESH: Duration = Duration::from_millis(25);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

#[derive(Clone)]
pub struct Screen {
    state: Arc<Mutex<State>>,
    /// Whether someone is watching: delays then take real time.
    interactive: bool,
    unbuffered: bool,
}

struct State {
    display: Display,
    output: BufWriter<Stdout>,
    live: Option<Live>,
    recording: Option<Recording>,
    closed: bool,
}

impl State {
    /// The live picture, from the program's first drawing on.
    fn showing(&mut self) -> Option<&mut Live> {
        self.live.as_mut().filter(|live| live.has_picture)
    }

    fn redraw(&mut self) -> io::Result<()> {
        if let Some(live) = self.live.as_mut().filter(|live| live.has_picture && live.stale) {
            self.output.write_all(live.redraw(&self.display).as_bytes())?;
        }
        self.output.flush()
    }
}

impl Screen {
    pub fn open(
        size: (u32, u32),
        live: Option<Live>,
        recording: Option<Recording>,
        interactive: bool,
    ) -> Screen {
        let (display, output, records) =
            (Display::new(size), BufWriter::new(io::stdout()), recording.is_some());
        let state = State { display, output, live, recording, closed: false };
        let screen = Screen { state: Arc::new(Mutex::new(state)), interactive, unbuffered: interactive };
        if records {
            screen.catch_interrupt();
        }
        screen
    }

    /// Passes output on at once, which keeps it in order with a trace.
    pub fn unbuffered(self) -> Screen {
        Screen { unbuffered: true, ..self }
    }

    /// Leaves the final picture on the terminal. Gives how the run ended after all, and the file to save.
    pub fn close(&self, stop: Stop) -> (Stop, Option<Recording>) {
        let mut state = self.lock();
        state.closed = true;
        (state.redraw().map_or_else(Stop::CannotWrite, |()| stop), state.recording.take())
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        // After Ctrl-C the state belongs to the thread that is ending the process.
        while INTERRUPTED.load(Ordering::Relaxed) {
            thread::park();
        }
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn catch_interrupt(&self) {
        let state = Arc::clone(&self.state);
        // It fails only if a handler is there already, and that is this same one.
        let _ = ctrlc::set_handler(move || {
            INTERRUPTED.store(true, Ordering::Relaxed);
            let mut state = state.lock().unwrap_or_else(PoisonError::into_inner);
            if state.closed {
                // The run is over and its file is being saved, which must not be cut short.
                return;
            }
            // Redrawing also wipes the `^C` that the terminal has echoed.
            state.live.iter_mut().for_each(|live| live.stale = true);
            let _ = state.redraw();
            let saved = state.recording.take().map_or(Ok(()), |recording| recording.save(&state.display));
            std::process::exit(saved.map_or_else(Failure::report, |()| exit::INTERRUPTED).into());
        });
    }

    fn keep_redrawing(&self) {
        let screen = self.clone();
        // Without the thread, the picture is still drawn when the screen closes.
        let _ = thread::Builder::new().spawn(move || {
            while screen.lock().redraw().is_ok() {
                thread::sleep(REFRESH);
            }
        });
    }
}

impl Viewer for Screen {
    fn paint(&self, columns: Range<usize>, rows: Range<usize>, colour: u32) {
        let mut state = self.lock();
        state.display.paint(columns, rows, colour);
        let Some(live) = &mut state.live else { return };
        live.stale = true;
        if !std::mem::replace(&mut live.has_picture, true) {
            self.catch_interrupt();
            self.keep_redrawing();
        }
    }

    fn delay(&self, milliseconds: f64) -> Fallible {
        let mut guard = self.lock();
        let state = &mut *guard;
        if let Some(mut recording) = state.recording.take() {
            recording.frame(&state.display, milliseconds).map_err(|error| {
                let cause = format!("`{}`: {}", recording.path.display(), files::reason(&error));
                Stop::CannotWrite(io::Error::other(cause))
            })?;
            state.recording = Some(recording);
        }
        if self.interactive {
            let time = Duration::from_millis(milliseconds as u64);
            // A frame that is meant to be seen is drawn whole, before the next one is begun.
            if time >= REFRESH / 2 {
                state.redraw().map_err(Stop::CannotWrite)?;
            }
            drop(guard);
            thread::sleep(time);
        }
        Ok(())
    }
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut state = self.lock();
        let urgent = match state.showing() {
            Some(live) => live.print(bytes),
            None => state.output.write_all(bytes).map(|()| self.unbuffered)?,
        };
        if urgent {
            state.redraw()?;
        }
        Ok(bytes.len())
    }

    /// Output is passed on when it is due, and at the latest when the screen closes.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
