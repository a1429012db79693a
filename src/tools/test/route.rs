//! The ways from a case's program to its result.

use std::fmt;

use super::Plan;
use super::case::Case;
use super::implementation::Implementation;

/// Which routes source cases take. Assembly has only one.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Routes {
    /// Run the source directly
    Vm,
    /// Compile to the course's assembly, and run that
    Course,
    /// Compile to a .dvm file, and run that
    Dvm,
    /// vm and course
    Both,
    /// vm, also as machine code, and dvm and course with and without -O; all must give the same output and display
    All,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    /// Source, given to `didact run`.
    Direct,
    /// Source or VM code, given to `didact run --native`.
    Native {
        when: &'static str,
    },
    /// Assembly, given to `didact run`.
    Machine,
    /// Source, given to the user's interpreter.
    Interpreter,
    Course {
        optimize: bool,
    },
    Dvm {
        optimize: bool,
    },
}

impl Route {
    /// The names that a `.skip` file can use.
    pub const NAMES: [&str; 5] = ["vm", "machine", "course", "dvm", "interpreter"];

    pub fn all_of(case: &Case, plan: &Plan) -> Vec<Route> {
        // The second enters loops in the middle.
        const NATIVE: [Route; 2] = [Route::Native { when: "always" }, Route::Native { when: "2" }];
        let optimize = plan.optimize;
        match (&plan.implementation, case.language) {
            (None, Some(_)) => {}
            (None, None) if plan.routes == Routes::All && case.machine().is_vm() => {
                return [Route::Machine].into_iter().chain(NATIVE).collect();
            }
            (None, None) => return vec![Route::Machine],
            (Some(_), None) => return Vec::new(),
            (Some(Implementation::Compiler { .. }), _) => return vec![Route::Course { optimize: false }],
            (Some(Implementation::Interpreter(_)), _) => return vec![Route::Interpreter],
        }
        let mut routes = match plan.routes {
            Routes::Vm => return vec![Route::Direct],
            Routes::Course => return vec![Route::Course { optimize }],
            Routes::Dvm => vec![Route::Dvm { optimize }],
            Routes::Both => vec![Route::Direct, Route::Course { optimize }],
            Routes::All => vec![
                Route::Direct,
                NATIVE[0],
                NATIVE[1],
                Route::Dvm { optimize: false },
                Route::Dvm { optimize: true },
                Route::Course { optimize: false },
                Route::Course { optimize: true },
            ],
        };
        routes.retain(|route| match route {
            Route::Course { .. } => !case.machine().is_vm(),
            // A case whose flags name a course machine is about that machine.
            Route::Dvm { .. } | Route::Native { .. } => {
                case.flags.machine.is_none() || case.machine().is_vm()
            }
            _ => true,
        });
        routes
    }

    pub fn name(self) -> &'static str {
        let [direct, machine, course, dvm, interpreter] = Route::NAMES;
        match self {
            Route::Direct | Route::Native { .. } => direct,
            Route::Machine => machine,
            Route::Interpreter => interpreter,
            Route::Course { .. } => course,
            Route::Dvm { .. } => dvm,
        }
    }

    pub fn is_optimized(self) -> bool {
        matches!(self, Route::Course { optimize: true } | Route::Dvm { optimize: true })
    }
}

impl fmt::Display for Route {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}{}", self.name(), if self.is_optimized() { " -O" } else { "" })?;
        if let Route::Native { when } = self { write!(formatter, " --native {when}") } else { Ok(()) }
    }
}
