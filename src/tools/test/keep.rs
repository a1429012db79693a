//! Completes a mismatch before the case's temporary files go. It saves what the user will want to open,
//! and guarantees that no message names a file that is then deleted.

use std::path::{self, Component, Path, PathBuf};
use std::sync::OnceLock;
use std::{fs, io};

use super::assembly::Site;
use super::case::{Case, as_argument};
use super::mismatch::Evidence;
use super::route::Route;
use super::{Judged, Mismatch};
use crate::back::{Target, vm};
use crate::base::diagnostic::printable;
use crate::tools::files;

/// Where the files of failing cases are saved.
pub struct Keep {
    /// The folder of `--keep`.
    pub folder: Option<PathBuf>,
    /// Without that, code that faults is still saved for the debugger, in a folder that is made on demand.
    temporary: OnceLock<Option<PathBuf>>,
}

impl Keep {
    pub fn new(folder: Option<PathBuf>) -> Keep {
        Keep { folder, temporary: OnceLock::new() }
    }

    /// `scratch` is the folder of the case's temporary files.
    pub fn complete(
        &self,
        mut mismatch: Mismatch,
        case: &Case,
        route: Route,
        scratch: Option<&Path>,
    ) -> Mismatch {
        let Evidence { process, code } = std::mem::take(&mut *mismatch.evidence);
        let base = |folder| base_name(folder, case, route);
        let mut names = Names { scratch, code: None };
        let (mut saved, mut debug) = (Vec::new(), None);
        if let Some((code, machine)) = &code {
            let site = process.as_ref().and_then(|process| Site::find(&process.errors, code));
            mismatch.details.extend(site.iter().flat_map(|site| site.excerpt(code)));
            let faults = site.is_some_and(|site| site.is_fault);
            if let Some(folder) = self.folder.as_deref().or_else(|| faults.then(|| self.temporary())?) {
                let extension = machine.map(|machine| machine.extension.as_ref()).or(code.extension());
                let kept =
                    copy(code, base(folder).with_added_extension(extension.unwrap_or("code".as_ref())));
                if let Ok(kept) = &kept {
                    names.code = Some((code, kept.clone()));
                    debug = faults.then(|| debug_command(case, kept, machine.unwrap_or(&vm::TARGET)));
                }
                saved.push(kept);
            }
        }
        if let Some((process, base)) = process.zip(self.folder.as_deref().map(base)) {
            let log = names.lasting(&String::from_utf8_lossy(&process.errors));
            saved.push(save(base.with_added_extension("actual"), &process.output[..]));
            saved.push(save(base.with_added_extension("log"), log.as_bytes()));
        }

        for line in mismatch.details.iter_mut().chain([&mut mismatch.reason]) {
            *line = names.lasting(line);
        }
        let shown = |path: &Path| path.display().to_string();
        let notes = (case.input().map(|input| ("input", shown(input))).into_iter())
            .chain(case.flags.files.iter().map(|file| ("flags from", shown(file))))
            .chain(saved.into_iter().map(|saved| match saved {
                Ok(path) => ("kept", shown(&path)),
                Err(failure) => ("not kept", failure.reason),
            }))
            .chain(debug.map(|command| ("debug", command)));
        notes.fold(mismatch, |mismatch, (label, text)| mismatch.noting(label, text))
    }

    fn temporary(&self) -> Option<&Path> {
        let make = || Some(tempfile::Builder::new().prefix("didact-faults-").tempdir().ok()?.keep());
        self.temporary.get_or_init(make).as_deref()
    }
}

/// The case's own path below the folder, so that cases of one name do not meet.
fn base_name(folder: &Path, case: &Case, route: Route) -> PathBuf {
    let mut base = folder.to_path_buf();
    base.extend(case.path.components().filter_map(|component| match component {
        Component::Normal(name) => Some(name),
        Component::ParentDir => Some("_".as_ref()),
        _ => None,
    }));
    base.add_extension(case.files.number.as_deref().unwrap_or_default());
    base.with_added_extension(route.to_string().replace(' ', ""))
}

fn save(path: PathBuf, contents: impl io::Read) -> Judged<PathBuf> {
    let written =
        path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| files::replace(&path, contents));
    written.map_err(|error| Mismatch::of_file("write", &path, &error))?;
    Ok(path)
}

/// A compiler's output may be a program, so it keeps its permissions.
fn copy(from: &Path, to: PathBuf) -> Judged<PathBuf> {
    let file = fs::File::open(from).map_err(|error| Mismatch::of_file("write", &to, &error))?;
    let path = save(to, &file)?;
    let _ = file.metadata().and_then(|original| fs::set_permissions(&path, original.permissions()));
    Ok(path)
}

struct Names<'n> {
    scratch: Option<&'n Path>,
    /// The temporary file of the code, and its saved copy.
    code: Option<(&'n Path, PathBuf)>,
}

impl Names<'_> {
    /// A text that names the saved code, or no file, where it named a temporary one.
    fn lasting(&self, text: &str) -> String {
        let show = |path: &Path| printable(path.as_os_str().as_encoded_bytes());
        let text = self
            .code
            .as_ref()
            .map_or(text.to_string(), |(code, kept)| text.replace(&show(code), &show(kept)));
        let Some(scratch) = self.scratch else { return text };
        let folder = format!("{}{}", show(scratch), path::MAIN_SEPARATOR);
        let mut parts = text.split(&folder);
        let is_in_name = |letter: char| letter.is_ascii_alphanumeric() || letter == '.';
        let first = parts.next().unwrap_or_default().to_string();
        parts.fold(first, |text, part| text + "<compiled code>" + part.trim_start_matches(is_in_name))
    }
}

fn debug_command(case: &Case, assembly: &Path, machine: &Target) -> String {
    let shown = |path: &Path| as_argument(path).display().to_string();
    let mut words = vec!["didact".to_string(), "debug".to_string(), shown(assembly)];
    if Target::with_extension(machine.extension).is_none_or(|usual| usual.name != machine.name) {
        words.extend(["--machine".to_string(), machine.name.to_string()]);
    }
    words.extend(case.input().into_iter().flat_map(|input| ["--input".to_string(), shown(input)]));
    // The words with a value describe the program's surroundings. The others are for `run` alone.
    let settings = case.flags.run.iter().filter_map(|flag| flag.split_once('='));
    words.extend(settings.flat_map(|(name, value)| [name, value].map(String::from)));
    shell_words::join(words)
}
