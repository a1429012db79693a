//! Keeps the terminal from echoing keys. An echoed Enter moves the cursor, and the next redraw would then
//! start a line too low.

#[cfg(unix)]
pub use unix::Silence;

/// A console echoes only while a program reads it.
#[cfg(not(unix))]
pub struct Silence;

#[cfg(not(unix))]
impl Silence {
    pub fn start() -> Option<Silence> {
        None
    }
}

#[cfg(unix)]
mod unix {
    use std::io::stdout;

    use rustix::process::getpgrp;
    use rustix::termios::{LocalModes, OptionalActions, Termios, tcgetattr, tcgetpgrp, tcsetattr};

    /// Holds the terminal's earlier settings, and restores them when it is dropped.
    pub struct Silence(Termios);

    impl Silence {
        pub fn start() -> Option<Silence> {
            let earlier = tcgetattr(stdout()).ok()?;
            let mut silent = earlier.clone();
            silent.local_modes -= LocalModes::ECHO | LocalModes::ECHONL;
            apply(&silent).then(|| Silence(earlier))
        }
    }

    impl Drop for Silence {
        fn drop(&mut self) {
            apply(&self.0);
        }
    }

    /// A job in the background would be stopped for changing the terminal.
    fn apply(settings: &Termios) -> bool {
        let in_background = tcgetpgrp(stdout()).is_ok_and(|group| group != getpgrp());
        !in_background && tcsetattr(stdout(), OptionalActions::Now, settings).is_ok()
    }
}
