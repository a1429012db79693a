//! The ways from a case's program to its result.

use std::fmt;

use super::Plan;
use super::case::Case;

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
    /// vm, and dvm and course with and without -O; all must give the same output and display
    All,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    /// Source, given to `didact run`.
    Direct,
    /// Assembly, given to `didact run`.
    Machine,
    Course {
        optimize: bool,
    },
    Dvm {
        optimize: bool,
    },
}

impl Route {
    /// The names that a `.skip` file can use.
    pub const NAMES: [&str; 4] = ["vm", "machine", "course", "dvm"];

    pub fn all_of(case: &Case, plan: &Plan) -> Vec<Route> {
        let optimize = plan.optimize;
        if !case.is_source {
            return if plan.compiler.is_some() { Vec::new() } else { vec![Route::Machine] };
        }
        let mut routes = match plan.routes {
            Routes::Vm => return vec![Route::Direct],
            Routes::Course => return vec![Route::Course { optimize }],
            Routes::Dvm => vec![Route::Dvm { optimize }],
            Routes::Both => vec![Route::Direct, Route::Course { optimize }],
            Routes::All => vec![
                Route::Direct,
                Route::Dvm { optimize: false },
                Route::Dvm { optimize: true },
                Route::Course { optimize: false },
                Route::Course { optimize: true },
            ],
        };
        routes.retain(|route| match route {
            Route::Course { .. } => !case.machine().is_vm(),
            // A case whose flags name a course machine is about that machine.
            Route::Dvm { .. } => case.flags.machine.is_none() || case.machine().is_vm(),
            Route::Direct | Route::Machine => true,
        });
        routes
    }

    pub fn name(self) -> &'static str {
        let [direct, machine, course, dvm] = Route::NAMES;
        match self {
            Route::Direct => direct,
            Route::Machine => machine,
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
        write!(formatter, "{}{}", self.name(), if self.is_optimized() { " -O" } else { "" })
    }
}
