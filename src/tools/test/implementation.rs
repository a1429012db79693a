//! A user's implementation of a language, and how each of its parts is run.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, SystemTime};

use super::child::{self, Finished, Limits};
use super::command::{FILE, PRODUCT, UserCommand};
use super::{Judged, Mismatch, crash};

pub enum Implementation {
    /// Without a runner, the compiler's output runs on didact's machine for the language.
    Compiler {
        compiler: Compiler,
        runner: Option<UserCommand>,
    },
    Interpreter(UserCommand),
}

impl Implementation {
    /// The words that name it on a command line.
    pub fn arguments(&self) -> Vec<String> {
        let (compiler, runner) = match self {
            Implementation::Compiler { compiler, runner } => (compiler, runner),
            Implementation::Interpreter(command) => {
                return vec!["--interpreter".into(), command.text.clone()];
            }
        };
        let options = [
            ("--compiler", Some(compiler.command.text.clone())),
            ("--compiler-output", compiler.fixed_output.as_ref().map(|file| file.display().to_string())),
            ("--runner", runner.as_ref().map(|runner| runner.text.clone())),
        ];
        options.into_iter().filter_map(|(name, value)| Some([name.to_string(), value?])).flatten().collect()
    }
}

pub struct Compiler {
    command: UserCommand,
    /// The file that it writes, if it cannot be told which.
    pub fixed_output: Option<PathBuf>,
    /// Held by the one compilation that may use that file.
    turn: Mutex<()>,
}

impl Compiler {
    pub fn new(command: UserCommand, fixed_output: Option<PathBuf>) -> Result<Compiler, String> {
        if fixed_output.is_some() && command.mentions(PRODUCT) {
            return Err(format!("the compiler writes either {PRODUCT} or the file of --compiler-output"));
        }
        Ok(Compiler { command, fixed_output, turn: Mutex::new(()) })
    }

    pub fn writes_a_file(&self) -> bool {
        self.fixed_output.is_some() || self.command.mentions(PRODUCT)
    }

    /// If the compiler succeeds, its code is in the file `product` afterwards. A crash is a mismatch.
    pub fn compile(&self, source: &Path, product: &Path, limits: &Limits) -> Judged<Finished> {
        let finished = match &self.fixed_output {
            Some(fixed) => self.compile_to_fixed(source, fixed, product, limits)?,
            None => self.run(source, product, limits)?,
        };
        if finished.code == 0 && !self.writes_a_file() {
            fs::write(product, &finished.output)
                .map_err(|error| Mismatch::of_file("write", product, &error))?;
        } else if finished.code == 0 && !product.is_file() {
            let file =
                self.fixed_output.as_ref().map_or(PRODUCT.into(), |file| format!("`{}`", file.display()));
            return Err(finished.mismatch(format!("the compiler succeeded, but did not write {file}")));
        }
        Ok(finished)
    }

    fn run(&self, source: &Path, product: &Path, limits: &Limits) -> Judged<Finished> {
        const WHO: &str = "the compiler";
        let mut command = self.command.with(&[(FILE, source), (PRODUCT, product)]);
        let input = (!self.command.mentions(FILE)).then_some(source);
        let finished = child::run(WHO, &mut command, input, Some(product), limits)?;
        crash::rule_out(WHO, &finished)?;
        Ok(finished)
    }

    /// What an earlier compilation left must not pass for this one's. The file is the user's, so it is
    /// not deleted: it is backdated, and is new if that date has changed.
    fn compile_to_fixed(
        &self,
        source: &Path,
        fixed: &Path,
        product: &Path,
        limits: &Limits,
    ) -> Judged<Finished> {
        let _turn = self.turn.lock();
        let date = || fs::metadata(fixed).ok().filter(fs::Metadata::is_file)?.modified().ok();
        let set_date = |date| File::options().write(true).open(fixed)?.set_modified(date);
        let original = date();
        if let Some(original) = original {
            let earlier = original.checked_sub(Duration::from_secs(60)).unwrap_or(SystemTime::UNIX_EPOCH);
            set_date(earlier).map_err(|error| Mismatch::of_file("write", fixed, &error))?;
        }
        let stale = date();
        let finished = self.run(source, fixed, limits);
        if date() == stale {
            let _ = original.map(set_date);
        } else if date().is_some() && finished.as_ref().is_ok_and(|finished| finished.code == 0) {
            fs::copy(fixed, product).map_err(|error| Mismatch::of_file("read", fixed, &error))?;
        }
        finished
    }
}

/// Runs a program with a runner or an interpreter. Whether its exit code means a crash is for the caller to say.
pub fn execute(
    runner: &UserCommand,
    program: &Path,
    input: Option<&Path>,
    limits: &Limits,
) -> Judged<Finished> {
    child::run("the program", &mut runner.with(&[(FILE, program)]), input, None, limits)
}

/// Lets a runner that is only `{}` start the compiler's output.
pub fn make_executable(product: &Path) {
    #[cfg(unix)]
    let _ = fs::set_permissions(product, std::os::unix::fs::PermissionsExt::from_mode(0o755));
    #[cfg(not(unix))]
    let _ = product;
}
