//! The command line of the course's interpreters. A link to didact named `ic23int`, `ic24int`,
//! `ic25int` or `ic26int` takes that program's flags, gives its exit codes and accepts only its header.
//! The name may go on, as in `ic25int-linux-x86_64`.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;

use crate::back::host::{Host, Settings};
use crate::back::isa::{self, Executable, Watch};
use crate::back::machines::ifjcode::faults::{BAD_STRING, SYNTAX};
use crate::back::machines::ifjcode::{Edition, assembler};
use crate::base::diagnostic::{Diagnostic, exit_code, render};
use crate::base::source::{MAX_SIZE, Source};
use crate::tools::colour::wants_colour;
use crate::tools::{Failure, Outcome, complain, ending, files};

const BAD_COMMAND_LINE: u8 = 50;
const INTERNAL_ERROR: u8 = 60;

const OPTIONS: &str = "\
Options:
  -h, --help       show this text
  -v, --verbose    write each instruction to standard error before it runs
  -s, --silent     make DPRINT and BREAK write nothing; overrides --verbose
";

/// Each option's long name, and its letter.
const LETTERS: [(&str, char); 3] = [("help", 'h'), ("verbose", 'v'), ("silent", 's')];

/// The letters of the options in an argument that has lost its first `-`. As with `getopt_long`, letters
/// may stand together, and a long name may be cut short.
fn letters(options: &str) -> Option<Vec<char>> {
    match options.strip_prefix('-') {
        Some(start) => {
            LETTERS.iter().find(|(name, _)| name.starts_with(start)).map(|&(_, letter)| vec![letter])
        }
        None => options
            .chars()
            .map(|wanted| LETTERS.iter().any(|&(_, letter)| letter == wanted).then_some(wanted))
            .collect(),
    }
}

/// Acts as the interpreter that the program was called as, if it was called as one.
pub fn run_as_interpreter() -> Option<Outcome> {
    let mut arguments = std::env::args_os();
    let edition = Edition::of_interpreter(&arguments.next()?)?;
    Some(interpret(edition, arguments))
}

fn interpret(edition: Edition, mut arguments: impl Iterator<Item = OsString>) -> Outcome {
    let usage = format!("{} [OPTIONS] FILE", edition.interpreter());
    let misuse = |what: &str| Failure::new(BAD_COMMAND_LINE, format!("{what}; the usage is `{usage}`"));
    let (mut paths, mut verbose, mut silent) = (Vec::new(), false, false);
    for argument in arguments.by_ref().take_while(|argument| argument != "--") {
        let text = argument.to_string_lossy();
        let Some(options) = text.strip_prefix('-').filter(|options| !options.is_empty()) else {
            paths.push(PathBuf::from(&argument));
            continue;
        };
        let letters = letters(options).ok_or_else(|| misuse(&format!("there is no option `{text}`")))?;
        if letters.contains(&'h') {
            return files::print(format!("Usage: {usage}\n\n{OPTIONS}").as_bytes()).map(|()| 0);
        }
        verbose |= letters.contains(&'v');
        silent |= letters.contains(&'s');
    }
    paths.extend(arguments.map(PathBuf::from));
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
    let show =
        |diagnostic: &Diagnostic| complain(&render::text(diagnostic, source, wants_colour(&io::stderr())));
    let listing = assembler::assemble(source, &[edition]).map_err(|errors| {
        errors.iter().for_each(show);
        Failure::silent(exit_code(&errors).unwrap_or(SYNTAX))
    })?;
    let log: Box<dyn Write> = if silent { Box::new(io::sink()) } else { Box::new(io::stderr()) };
    let settings = Settings { interactive: io::stdout().is_terminal(), ..Settings::default() };
    let mut host = Host::new(io::stdin().lock(), io::stdout().lock(), log, settings);
    if !silent {
        host.on_odd_input(move |warning| show(&warning));
    }
    ending::rescue_output(&mut host);
    let mut process = Arc::new(listing).start(host);
    let (stop, _) = isa::run(&mut *process, source, Watch { trace, ..Watch::default() });
    let (exit, fault) = isa::explain(&stop, &*process, source, true);
    fault.inspect(show);
    // didact's own codes, such as the one for running out of memory, mean nothing to the course's scripts.
    Ok(if exit > BAD_STRING { INTERNAL_ERROR } else { exit })
}
