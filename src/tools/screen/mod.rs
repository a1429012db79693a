//! The display as the user sees it: live on a terminal, and in a picture file.
//!
//! A [`Screen`] takes a running program's drawing, delays and output. It keeps its own copy of the pixels
//! behind a lock, so that other threads can redraw the terminal and answer a signal while the program runs
//! at full speed and checks for neither.

pub mod blocks;
mod echo;
mod live;
pub mod picture;

use std::io::{self, BufWriter, Stdout, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use crate::back::host::display::{Display, Viewer};
use crate::back::host::{Fallible, Stop};
use crate::tools::{Failure, Outcome, ending, files};
use echo::Silence;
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
    /// Lasts as long as the picture is live.
    silence: Option<Silence>,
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

    fn save(&mut self) -> Outcome<()> {
        self.recording.take().map_or(Ok(()), |recording| recording.save(&self.display))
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
        let state = State { display, output, live, recording, silence: None };
        let screen = Screen { state: Arc::new(Mutex::new(state)), interactive, unbuffered: interactive };
        if records {
            screen.catch_signals();
        }
        screen
    }

    /// Passes output on at once, which keeps it in order with a trace.
    pub fn unbuffered(self) -> Screen {
        Screen { unbuffered: true, ..self }
    }

    /// Leaves the final picture on the terminal, and gives how the run ended after all. A run that failed
    /// does not replace an old file, whose path is then given too.
    pub fn close(&self, stop: Stop) -> (Stop, Option<PathBuf>) {
        let mut state = self.lock();
        let stop = state.redraw().map_or_else(Stop::CannotWrite, |()| stop);
        (state.silence, state.live) = (None, None);
        let failed = !matches!(stop, Stop::Exit(_) | Stop::StepLimit);
        let spared = state.recording.take_if(|recording| failed && recording.path.exists());
        (stop, spared.map(|recording| recording.path))
    }

    /// Writes the picture file, if there is one. A signal waits for it.
    pub fn save(&self) -> Outcome<()> {
        self.lock().save()
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        // After a signal the state belongs to the thread that is ending the process.
        while INTERRUPTED.load(Ordering::Relaxed) {
            thread::park();
        }
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn catch_signals(&self) {
        let state = Arc::clone(&self.state);
        ending::tidy_up_with(move || {
            INTERRUPTED.store(true, Ordering::Relaxed);
            let mut state = state.lock().unwrap_or_else(PoisonError::into_inner);
            state.silence = None;
            let _ = state.redraw();
            let _ = state.save().map_err(Failure::report);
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
            self.catch_signals();
            state.silence = Silence::start();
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
