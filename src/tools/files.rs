//! Reading and writing whole files, with the exit codes for failing to.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;

use super::{Failure, Outcome};
use crate::base::exit;
use crate::base::source::{MAX_SIZE, Source};

/// `-` stands for standard input or standard output.
pub fn is_stream(path: &Path) -> bool {
    path == "-"
}

/// An error's text without the number that Rust appends.
pub fn reason(error: &io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_string()
}

/// Reads a file. Of one that is too large it reads just enough to tell.
pub fn read_source(path: &Path) -> Outcome<Source> {
    let name = if is_stream(path) { "<stdin>".to_string() } else { path.display().to_string() };
    let (mut bytes, most) = (Vec::new(), MAX_SIZE as u64 + 1);
    let read = if is_stream(path) {
        io::stdin().take(most).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| {
            bytes.reserve_exact(file.metadata()?.len().min(most) as usize + 1);
            file.take(most).read_to_end(&mut bytes)
        })
    };
    read.map_err(|error| Failure::new(exit::NO_INPUT, format!("cannot read `{name}`: {}", reason(&error))))?;
    Ok(Source::new(name, bytes))
}

/// Writes to standard output. A reader that has seen enough, such as `head`, ends the command quietly.
pub fn print(bytes: &[u8]) -> Outcome<()> {
    print_with(|stdout| stdout.write_all(bytes))
}

/// The same as [`print`], for a text that is written as it is made.
pub fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome<()> {
    let mut stdout = io::BufWriter::new(io::stdout().lock());
    write(&mut stdout).and_then(|()| stdout.flush()).map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Failure::silent(0),
        _ => Failure::new(exit::NO_OUTPUT, format!("cannot write to standard output: {}", reason(&error))),
    })
}

/// Refuses an output path that is the command's own input, or what its standard input comes from.
pub fn protect_input(input: &Path, output: &Path) -> Outcome<()> {
    let Some(target) = fs::canonicalize(output).ok().filter(|target| target.is_file()) else { return Ok(()) };
    if [input, Path::new("/dev/stdin")]
        .iter()
        .any(|input| fs::canonicalize(input).is_ok_and(|input| input == target))
    {
        return Err(Failure::usage(format!(
            "`{}` is the input, and will not be overwritten",
            output.display()
        )));
    }
    Ok(())
}

/// Writes a file whole or not at all.
pub fn write(path: &Path, bytes: &[u8]) -> Outcome<()> {
    if is_stream(path) {
        return print(bytes);
    }
    replace(path, bytes).map_err(|error| cannot_write(path, &error))
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::new(exit::NO_OUTPUT, format!("cannot write `{}`: {}", path.display(), reason(error)))
}

/// A file with no name, in which to gather what will replace `path`. However didact ends, it leaves
/// nothing behind. It fails for the same reasons as [`replace`] would, so they are known early.
pub fn spool(path: &Path) -> io::Result<File> {
    match fs::metadata(path) {
        Ok(existing) if existing.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Ok(existing) if !existing.is_file() => return tempfile::tempfile(),
        Ok(_) => drop(File::options().write(true).open(path)?),
        Err(_) => {}
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_path_buf());
    fs::metadata(folder_of(&path))?;
    tempfile::tempfile_in(folder_of(&path))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."))
}

/// Gives a file new contents, whole or not at all.
pub fn replace(path: &Path, mut contents: impl Read) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe has no old contents to lose, and must not be replaced by a file.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return io::copy(&mut contents, &mut File::create(path)?).map(drop);
    }
    if existing.is_some() {
        // Renaming would get round a file's lack of write permission.
        File::options().write(true).open(path)?;
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_path_buf());
    let mut draft = tempfile::Builder::new()
        .prefix(".didact")
        .make_in(folder_of(&path), |draft| File::create_new(draft))?;
    io::copy(&mut contents, draft.as_file_mut())?;
    existing.map_or(Ok(()), |existing| draft.as_file().set_permissions(existing.permissions()))?;
    draft.persist(&path).map(drop).map_err(|failed| failed.error)
}
