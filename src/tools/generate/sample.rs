//! A program with its right result, and the files of the golden case that it makes.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::draft::Draft;
use super::features::{Feature, Features};
use crate::back::host::display::Display;
use crate::base::exit;
use crate::front::language::Dialect;
use crate::tools::screen::picture;
use crate::tools::{Failure, Outcome, files};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Ending {
    Exits(u8),
    /// These two have the kind and the exit code.
    Faults(&'static str, u8),
    Refused(&'static str, u8),
}

impl Ending {
    /// Whether two programs are alike in being right, faulty or wrong, and in what way.
    pub fn is_like(self, other: Ending) -> bool {
        self == other || matches!((self, other), (Ending::Exits(_), Ending::Exits(_)))
    }
}

#[derive(Clone)]
pub struct Sample {
    pub draft: Draft,
    pub text: Vec<u8>,
    pub ending: Ending,
    pub output: Vec<u8>,
    /// As a `.ppm` file, unless it is blank.
    pub display: Option<Vec<u8>>,
    pub features: Features,
}

impl Sample {
    pub fn new(draft: Draft, text: Vec<u8>, ending: Ending) -> Sample {
        Sample { draft, text, ending, output: Vec::new(), display: None, features: Vec::new() }
    }

    pub fn picture(display: &Display) -> Option<Vec<u8>> {
        display.rows().flatten().any(|pixel| *pixel != 0).then(|| picture::ppm(display))
    }

    /// Each feature once.
    pub fn feature_set(&self) -> Vec<Feature> {
        let mut features: Vec<Feature> = self.features.iter().map(|(feature, _)| *feature).collect();
        features.sort_unstable();
        features.dedup();
        features
    }

    pub fn has_any(&self, features: &[Feature]) -> bool {
        self.features.iter().any(|(own, _)| features.contains(own))
    }

    /// How many tokens it has, without those of the layout.
    pub fn size(&self) -> usize {
        self.draft.tokens.iter().filter(|token| !token.text.is_empty()).count()
    }

    /// What its `.exit` file says.
    pub fn verdict(&self) -> String {
        match self.ending {
            Ending::Faults(_, exit::FAULT) => "fault".to_string(),
            Ending::Refused(_, exit::REFUSED) => "reject".to_string(),
            Ending::Exits(code) | Ending::Faults(_, code) | Ending::Refused(_, code) => code.to_string(),
        }
    }

    /// Writes the case, with `write` for each file. Files of an earlier case of this name that it does not have are removed.
    pub fn save(&self, program: &Path, write: impl Fn(&Path, &[u8]) -> Outcome<()>) -> Outcome<()> {
        let (verdict, input) = (self.verdict() + "\n", &self.draft.input);
        let beside = [
            ("in", Some(&input[..]).filter(|input| !input.is_empty())),
            ("out", Some(&self.output[..]).filter(|_| !matches!(self.ending, Ending::Refused(..)))),
            ("exit", Some(verdict.as_bytes()).filter(|_| self.ending != Ending::Exits(0))),
            ("ppm", self.display.as_deref()),
        ];
        for (extension, bytes) in beside {
            let path = program.with_extension(extension);
            match bytes.map_or_else(|| Err(fs::remove_file(&path)), Ok) {
                Ok(bytes) => write(&path, bytes)?,
                Err(Err(error)) if error.kind() != io::ErrorKind::NotFound => {
                    return Err(files::cannot_write(&path, &error));
                }
                Err(_) => {}
            }
        }
        write(program, &self.text)
    }
}

/// The words of a `flags` file that give a dialect.
pub fn flags(dialect: &Dialect) -> Vec<String> {
    let (language, usual) = (dialect.language, Dialect::new(dialect.language));
    let mut words = vec![format!("--lang={}", language.name)];
    for (flag, on) in [("enable", true), ("disable", false)] {
        let changed = (0..language.rules.options.len())
            .filter(|index| dialect.is_on(*index) == on && usual.is_on(*index) != on);
        let names: Vec<&str> = changed.map(|index| language.rules.options[index].0).collect();
        words.extend((!names.is_empty()).then(|| format!("--{flag}={}", names.join(","))));
    }
    words
}

/// A folder of cases that is being written. It never replaces a case, nor changes what the folder's others mean.
pub struct Folder<'f> {
    path: &'f Path,
    extension: &'static str,
}

impl<'f> Folder<'f> {
    pub fn open(path: &'f Path, dialect: &Dialect) -> Outcome<Folder<'f>> {
        fs::create_dir_all(path).map_err(|error| files::cannot_write(path, &error))?;
        let (file, text) = (path.join("flags"), flags(dialect).join(" ") + "\n");
        match fs::read(&file) {
            Ok(old) if old == text.as_bytes() => {}
            Ok(_) => {
                let message = format!(
                    "`{}` is for other cases than these, which need `{}`; name another folder",
                    file.display(),
                    text.trim_end()
                );
                return Err(Failure::usage(message));
            }
            Err(_) => files::write(&file, text.as_bytes())?,
        }
        Ok(Folder { path, extension: dialect.language.rules.extensions[0] })
    }

    /// Saves a case under a name, or under the first free one like it, and gives the program's path.
    pub fn add(&self, name: &str, sample: &Sample) -> Outcome<PathBuf> {
        let names = (1..).map(|copy| if copy == 1 { name.to_string() } else { format!("{name}-{copy}") });
        let mut paths = names.map(|name| self.path.join(name).with_extension(self.extension));
        let is_free = |path: &PathBuf| fs::read(path).map_or(true, |old| old == sample.text);
        let path = paths.find(is_free).unwrap_or_default();
        sample.save(&path, files::write).map(|()| path)
    }
}
