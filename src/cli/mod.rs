//! The command line.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use crate::diagnostic::{exit_code, render};
use crate::host::{Host, Settings};
use crate::isa::{self, Watch};
use crate::machines::TARGETS;
use crate::source::Source;

#[derive(Parser)]
struct Arguments {
    command: String,
    file: PathBuf,
    #[arg(long)]
    screen: Option<PathBuf>,
    #[arg(long)]
    max_steps: Option<u64>,
    #[arg(long)]
    trace: bool,
    #[arg(long)]
    stats: bool,
}

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let extension = arguments.file.extension().unwrap_or_default();
    let Some(target) = TARGETS.iter().find(|target| extension == target.extension) else { return 64.into() };
    let Ok(bytes) = std::fs::read(&arguments.file) else { return 66.into() };
    let source = Source::new(arguments.file.display().to_string(), bytes);
    let mut diagnostics = Vec::new();
    let program = (target.load)(&source, &mut diagnostics);
    diagnostics.iter().for_each(|diagnostic| eprint!("{}", render::text(diagnostic, &source, false)));
    let Some(program) = program else { return exit_code(&diagnostics).unwrap_or(65).into() };
    if arguments.command != "run" {
        if arguments.command == "compile" {
            let _ = io::stdout().write_all(&program.disassemble());
        }
        return 0.into();
    }
    let mut process =
        program.start(Host::new(io::stdin().lock(), io::stdout(), io::stderr(), Settings::default()));
    let watch = Watch { max_steps: arguments.max_steps, count: arguments.stats, trace: arguments.trace };
    let (stop, steps) = isa::run(&mut *process, &source, watch);
    let (code, fault) = isa::explain(&stop, &*process, &source, true);
    fault.iter().for_each(|fault| eprint!("{}", render::text(fault, &source, false)));
    if let Some(path) = arguments.screen {
        let mut text = String::from("P3\n36 36\n255\n");
        for row in process.host().display.rows() {
            let pixels: Vec<String> =
                row.iter().map(|p| format!("{} {} {}", p >> 16, p >> 8 & 255, p & 255)).collect();
            text += &(pixels.join(" ") + "\n");
        }
        let _ = std::fs::write(path, text);
    }
    if arguments.stats {
        eprintln!("steps: {steps}");
    }
    code.into()
}
