//! What users do with a program besides compiling it. Each tool is made from the same tables as the compiler.

pub mod debug;
mod failure;
pub mod files;
#[cfg(test)]
mod reference;
pub mod screen;
pub mod show;
pub mod test;

pub use failure::{Failure, Outcome, complain};
