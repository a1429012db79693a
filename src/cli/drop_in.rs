//! The command line of the course's interpreters. A link to didact named `ic23int`, `ic24int` or
//! `ic25int` takes that program's flags, gives its exit codes and accepts only its header.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;

use crate::back::host::{Host, Settings};
use crate::back::isa::{self, Executable, Watch};
use crate::back::machines::ifjcode::faults::{BAD_STRING, SYNTAX};
use crate::back::machines::ifjcode::{Edition, assembler};
use crate::base::diagnostic::{exit_code, render};
use crate::base::source::{MAX_SIZE, Source};
use crate::tools::{Failure, Outcome, complain, files};

const BAD_COMMAND_LINE: u8 = 50;
const INTERNAL_ERROR: u8 = 60;

const OPTIONS: &str = "\
Options:
  -h, --help       show this text
  -v, --verbose    write each instruction to standard error before it runs
  -s, --silent     make DPRINT and BREAK write nothing; overrides --verbose
";

/// Acts as the interpreter that the program was called as, if it was called as one.
pub fn run_as_interpreter() -> Option<Outcome> {
    let mut arguments = std::env::args_os();
    let edition = Edition::of_interpreter(&arguments.next()?)?;
    Some(interpret(edition, arguments))
}

fn interpret(edition: Edition, arguments: impl Iterator<Item = OsString>) -> Outcome {
    let usage = format!("{} [OPTIONS] FILE", edition.interpreter());
    let misuse = |what: &str| Failure::new(BAD_COMMAND_LINE, format!("{what}; the usage is `{usage}`"));
    let (mut paths, mut verbose, mut silent) = (Vec::new(), false, false);
    for argument in arguments {
        match &*argument.to_string_lossy() {
            "-h" | "--help" => {
                return files::print(format!("Usage: {usage}\n\n{OPTIONS}").as_bytes()).map(|()| 0);
            }
            "-v" | "--verbose" => verbose = true,
            "-s" | "--silent" => silent = true,
            option if option.starts_with('-') => {
                return Err(misuse(&format!("there is no option `{option}`")));
            }
            _ => paths.push(PathBuf::from(&argument)),
        }
    }
    let source = match &paths[..] {
        [] => return Err(misuse("no file is named")),
        [path] => files::read_source(path).map_err(|failure| Failure { exit: INTERNAL_ERROR, ..failure })?,
        _ => return Err(misuse("more than one file is named")),
    };
    if source.size > MAX_SIZE {
        return Err(Failure::new(INTERNAL_ERROR, format!("a file can have at most {} MiB", MAX_SIZE >> 20)));
    }
    run(edition, &source, verbose && !silent, silent)
}

fn run(edition: Edition, source: &Source, trace: bool, silent: bool) -> Outcome {
    let listing = assembler::assemble(source, &[edition]).map_err(|errors| {
        errors.iter().for_each(|error| complain(&render::text(error, source, false)));
        Failure::silent(exit_code(&errors).unwrap_or(SYNTAX))
    })?;
    let log: Box<dyn Write> = if silent { Box::new(io::sink()) } else { Box::new(io::stderr()) };
    let settings = Settings { interactive: io::stdout().is_terminal(), ..Settings::default() };
    let mut process =
        Arc::new(listing).start(Host::new(io::stdin().lock(), io::stdout().lock(), log, settings));
    let (stop, _) = isa::run(&mut *process, source, Watch { trace, ..Watch::default() });
    let (exit, fault) = isa::explain(&stop, &*process, source, true);
    fault.inspect(|fault| complain(&render::text(fault, source, false)));
    // didact's own codes, such as the one for running out of memory, mean nothing to the course's scripts.
    Ok(if exit > BAD_STRING { INTERNAL_ERROR } else { exit })
}
