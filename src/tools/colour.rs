//! Whether to write in colour. Everything that can asks [`wants_colour`].

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};

/// `--color` decides; else `NO_COLOR`, `CLICOLOR_FORCE` and `CLICOLOR`, in that order; else the kind of stream.
pub fn wants_colour(stream: &impl RawStream) -> bool {
    let wanted = AutoStream::choice(stream) != ColorChoice::Never;
    if wanted {
        anstyle_query::windows::enable_ansi_colors();
    }
    wanted
}

/// How many colours a picture may use.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Palette {
    #[default]
    None,
    /// The 256 that nearly every terminal has.
    Indexed,
    Full,
}

impl Palette {
    /// A terminal without 24-bit colour garbles it, so that is used only where the environment promises it.
    pub fn of(stream: &impl RawStream) -> Palette {
        let name = std::env::var("TERM").unwrap_or_default();
        let is_full = anstyle_query::truecolor()
            || ["-direct", "-truecolor", "-24bit"].iter().any(|suffix| name.ends_with(suffix))
            || std::env::var_os("WT_SESSION").is_some();
        match (wants_colour(stream), is_full) {
            (false, _) => Palette::None,
            (true, false) => Palette::Indexed,
            (true, true) => Palette::Full,
        }
    }
}
