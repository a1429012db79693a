//! `didact run`.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::input::Input;
use super::{Failure, Outcome, complain, ending, files};
use crate::back::host::display::MAX_SIDE;
use crate::back::host::{self, Host, Native};
use crate::back::isa::{self, Watch};
use crate::pipeline::{self, Kind};
use crate::tools::colour::Palette;
use crate::tools::replay::Replay;
use crate::tools::screen::picture::{Format, LONGEST_SIDE, Recording};
use crate::tools::screen::{Live, Screen};

/// Run source on the VM or through a course machine, and assembly on its machine
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact run FILE < INPUT
  didact run FILE --screen picture.png --size 64x48
  didact run FILE --screen film.gif --scale 8 --max-steps 1000000
  didact run --machine MACHINE -O --stats FILE    count the steps on a course machine
  didact run --trace --max-steps 100 FILE")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    world: World,
    /// Save the display as a .png or .ppm file, or its animation as a .gif
    #[arg(long, value_name = "OUT")]
    screen: Option<PathBuf>,
    /// Make each pixel N by N in a .png or .gif
    #[arg(long, value_name = "N", default_value = "1", requires = "screen", value_parser = parse_scale)]
    scale: u32,
    /// Write each instruction to standard error before it runs
    #[arg(long)]
    trace: bool,
    /// End standard error with the line `steps: N`
    #[arg(long)]
    stats: bool,
}

/// The surroundings and the limits of a running program.
#[derive(clap::Args, Clone)]
pub struct World {
    /// The size of the display
    #[arg(long, value_name = "WxH", default_value = "36x36", value_parser = parse_dimensions)]
    size: (u32, u32),
    /// Make the random numbers repeatable
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Stop with exit code 124 after so many instructions
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// The program's memory, in bytes or with K, M or G
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = parse_size)]
    max_memory: usize,
    /// When the VM compiles a loop or function to machine code: auto, always, never, or after N passes
    #[arg(long, value_name = "WHEN", default_value = "auto", value_parser = parse_native)]
    native: Native,
}

impl World {
    pub fn settings(&self, interactive: bool) -> host::Settings {
        let seed = self.seed.unwrap_or_else(|| RandomState::new().hash_one(()));
        host::Settings {
            max_memory: self.max_memory,
            display_size: self.size,
            seed,
            interactive,
            native: self.native,
        }
    }
}

fn parse_dimensions(text: &str) -> Result<(u32, u32), String> {
    let side = |side: &str| side.parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    let sides = text.split_once(['x', 'X']).and_then(|(width, height)| side(width).zip(side(height)));
    sides.ok_or_else(|| format!("write it as 64x48, with sides from 1 to {MAX_SIDE}"))
}

fn parse_size(text: &str) -> Result<usize, String> {
    let (digits, unit) =
        text.split_at(text.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(text.len()));
    let unit = unit.trim().to_ascii_lowercase();
    let power = ["", "k", "m", "g"]
        .iter()
        .position(|prefix| matches!(unit.strip_prefix(prefix), Some("" | "b" | "ib")));
    let bytes = power.and_then(|power| digits.parse::<usize>().ok()?.checked_mul(1 << (10 * power)));
    bytes.filter(|bytes| *bytes > 0).ok_or_else(|| "write it as 512M, 2G or a number of bytes".to_string())
}

pub fn parse_native(text: &str) -> Result<Native, String> {
    match text {
        "auto" => Ok(Native::AUTO),
        "always" => Ok(Native::ALWAYS),
        "never" => Ok(Native::Never),
        _ => text
            .parse()
            .map(Native::After)
            .map_err(|_| "write auto, always, never or a number of passes".to_string()),
    }
}

fn parse_scale(text: &str) -> Result<u32, String> {
    let scale = text.parse().ok().filter(|scale| (1..=LONGEST_SIDE).contains(scale));
    scale.ok_or_else(|| format!("write a whole number from 1 to {LONGEST_SIDE}"))
}

/// The format of a picture file, if it can hold the display at this scale.
fn format_of(path: &Path, (width, height): (u32, u32), scale: u32) -> Outcome<Format> {
    let (wide, high) = (width * scale, height * scale);
    Err(Failure::usage(match Format::of(path) {
        None => {
            format!("cannot tell the format of `{}`: use the extension .png, .gif or .ppm", path.display())
        }
        Some(Format::Ppm) if scale > 1 => "--scale enlarges only .png and .gif files".to_string(),
        Some(_) if wide.max(high) > LONGEST_SIDE => format!(
            "--scale {scale} would make a picture of {wide}x{high}, and a side can have at most {LONGEST_SIDE} pixels"
        ),
        Some(format) => return Ok(format),
    }))
}

pub fn main(arguments: Arguments) -> Outcome {
    let Arguments { input, world, screen: path, scale, trace, stats } = arguments;
    let file = path
        .map(|path| {
            files::protect_input(&input.file, &path)?;
            Ok((format_of(&path, world.size, scale)?, path))
        })
        .transpose()?;
    let job = input.open()?;
    let program = input.stage(&job, pipeline::load)?;
    let recording =
        file.map(|(format, path)| Recording::start(path, format, world.size, scale)).transpose()?;

    let interactive = io::stdout().is_terminal();
    let screen = (interactive || recording.is_some()).then(|| {
        // A trace on the same terminal would tear the picture apart.
        let live = interactive && !(trace && io::stderr().is_terminal());
        let live = live.then(|| Live::new(Palette::of(&io::stdout()))).flatten();
        let screen = Screen::open(world.size, live, recording, interactive);
        if trace { screen.unbuffered() } else { screen }
    });
    let output: Box<dyn Write> = match &screen {
        Some(screen) => Box::new(screen.clone()),
        None => Box::new(io::stdout().lock()),
    };
    let is_translated = program.is_assembly && matches!(job.kind, Kind::Source(_));
    let replay = is_translated.then(|| Replay::new(&job.source, job.kind));
    let stdin: Box<dyn BufRead> = match &replay {
        Some(replay) => Box::new(BufReader::new(replay.record(io::stdin().lock()))),
        None => Box::new(io::stdin().lock()),
    };
    let mut host = Host::new(stdin, output, io::stderr(), world.settings(interactive));
    host.on_odd_input(|warning| input.show(&[warning], &job.source));
    ending::rescue_output(&mut host);
    host.display.viewer = screen.clone().map(|screen| Box::new(screen) as _);

    let mut process = program.executable.clone().start(host);
    let (stop, steps) =
        isa::run(&mut *process, &program.source, Watch { max_steps: world.max_steps, count: stats, trace });
    let (stop, spared) = match &screen {
        Some(screen) => screen.close(stop),
        None => (stop, None),
    };
    let (mut code, mut fault) = isa::explain(&stop, &*process, &program.source, program.is_assembly);
    if let Some(replay) = &replay {
        fault = match fault {
            Some(fault) => Some(replay.in_source(&stop, fault, &mut *process, &program)),
            None => replay.behind_exit(&stop, process.host()),
        };
    }
    input.show(fault.as_slice(), &job.source);

    if let Some(path) = spared {
        complain(&format!("note: the run failed, so `{}` is left as it was\n", path.display()));
    }
    if let Some(Err(failure)) = screen.map(|screen| screen.save()) {
        code = failure.report();
    }
    if stats {
        complain(&format!("steps: {steps}\n"));
    }
    // The system frees a heap of many objects sooner than dropping each would.
    std::mem::forget(process);
    Ok(code)
}
