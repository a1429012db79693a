//! `didact run`.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::input::Input;
use super::{Failure, Outcome, complain, files};
use crate::host::display::{Display, MAX_SIDE};
use crate::host::{self, Host, Stop, picture};
use crate::isa::{self, Watch};
use crate::{exit, pipeline};

/// Run source on the VM or through a course machine, and assembly on its machine
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact run FILE < INPUT
  didact run FILE --screen picture.png --size 64x48
  didact run --machine MACHINE -O --stats FILE    count the steps on a course machine
  didact run --trace --max-steps 100 FILE")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    world: World,
    /// Save the display as a .png or .ppm file
    #[arg(long, value_name = "OUT")]
    screen: Option<PathBuf>,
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
}

impl World {
    pub fn settings(&self, interactive: bool) -> host::Settings {
        let seed = self.seed.unwrap_or_else(|| RandomState::new().hash_one(()));
        host::Settings { max_memory: self.max_memory, display_size: self.size, seed, interactive }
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

type Encoder = fn(&Display) -> io::Result<Vec<u8>>;

fn encoder(path: &Path) -> Outcome<Encoder> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("png") => Ok(picture::png),
        Some("ppm") => Ok(|display| Ok(picture::ppm(display))),
        _ => Err(Failure::usage(format!(
            "cannot tell the format of `{}`: use the extension .png or .ppm",
            path.display()
        ))),
    }
}

pub fn main(arguments: Arguments) -> Outcome {
    let Arguments { input, world, screen, trace, stats } = arguments;
    let screen = screen
        .map(|path| files::protect_input(&input.file, &path).and_then(|()| Ok((encoder(&path)?, path))))
        .transpose()?;
    let program = input.stage(&input.open()?, pipeline::load)?;

    let host = Host::new(
        io::stdin().lock(),
        io::stdout().lock(),
        io::stderr(),
        world.settings(io::stdout().is_terminal()),
    );
    let mut process = program.executable.start(host);
    let (stop, steps) =
        isa::run(&mut *process, &program.source, Watch { max_steps: world.max_steps, count: stats, trace });
    let (mut code, fault) = isa::explain(&stop, &*process, &program.source, program.is_assembly);
    input.show(fault.as_slice(), &program.source);

    match screen {
        Some((_, path))
            if !matches!(stop, Stop::Exit(_) | Stop::StepLimit | Stop::Interrupted) && path.exists() =>
        {
            complain(&format!("note: the run failed, so `{}` is left as it was\n", path.display()));
        }
        Some((encode, path)) => {
            let image = encode(&process.host().display)
                .map_err(|error| Failure::new(exit::NO_OUTPUT, error.to_string()));
            code =
                image.and_then(|image| files::write(&path, &image)).map_or_else(Failure::report, |()| code);
        }
        None => {}
    }
    if stats {
        complain(&format!("steps: {steps}\n"));
    }
    Ok(code)
}
