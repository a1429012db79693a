//! What users do with a program besides compiling it. Each tool is made from the same tables as the compiler.

pub mod analysis;
pub mod debug;
pub mod grammar;
#[cfg(test)]
mod reference;
pub mod show;

// These need an operating system, and the playground has none.
#[cfg(not(target_family = "wasm"))]
pub mod challenge;
#[cfg(not(target_family = "wasm"))]
pub mod colour;
#[cfg(not(target_family = "wasm"))]
pub mod ending;
#[cfg(not(target_family = "wasm"))]
mod failure;
#[cfg(not(target_family = "wasm"))]
pub mod files;
#[cfg(not(target_family = "wasm"))]
pub mod generate;
#[cfg(not(target_family = "wasm"))]
pub mod lsp;
#[cfg(not(target_family = "wasm"))]
pub mod replay;
#[cfg(not(target_family = "wasm"))]
pub mod screen;
#[cfg(not(target_family = "wasm"))]
pub mod test;

#[cfg(not(target_family = "wasm"))]
pub use failure::{Failure, Outcome, complain};
