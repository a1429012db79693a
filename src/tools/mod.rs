//! What users do with a program besides compiling it. Each tool is made from the same tables as the compiler.

pub mod analysis;
pub mod challenge;
pub mod colour;
pub mod debug;
pub mod ending;
mod failure;
pub mod files;
pub mod generate;
pub mod lsp;
#[cfg(test)]
mod reference;
pub mod replay;
pub mod screen;
pub mod show;
pub mod test;

pub use failure::{Failure, Outcome, complain};
