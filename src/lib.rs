//! A table-driven compiler for course languages, and the machines that they compile to.
//!
//! Pick a [`Language`], then check a program, translate it to its course's assembly, or compile and run it:
//!
//! ```
//! use didact::{Language, Limits};
//!
//! let cuppa = Language::named("cuppa")?;
//! let program = cuppa.compile("double.cuppa", "declare n; get n; put 2 * n")?;
//! let mut output = Vec::new();
//! let outcome = program.run(&b"21\n"[..], &mut output, &Limits::default());
//! assert_eq!((outcome.exit_code, &output[..]), (0, &b"42\n"[..]));
//!
//! let diagnostics = cuppa.check("wrong.cuppa", "declare total; put totl");
//! assert_eq!(diagnostics[0].kind, "undeclared-name");
//! assert_eq!(diagnostics[0].position, Some((1, 20)));
//! # Ok::<(), didact::Error>(())
//! ```
//!
//! Trees, tables and instructions are private. `docs/architecture.md` is the guide to them.

#![warn(missing_docs)]
// Much is there only for the command line, whose build finds any code that is really dead.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports, clippy::needless_update))]

mod api;
mod back;
mod base;
#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub mod cli;
mod front;
mod middle;
mod pipeline;
#[cfg(target_family = "wasm")]
mod playground;
mod tools;

pub use api::{Diagnostic, Error, Language, Level, Limits, Outcome, Program};
