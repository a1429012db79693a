#![allow(dead_code, unused_imports, unused_macros)]
mod check;
#[doc(hidden)]
pub mod cli;
mod codegen;
mod diagnostic;
mod exit;
mod hints;
mod host;
mod isa;
mod language;
mod machines;
mod optimize;
mod outline;
mod pipeline;
mod source;
mod syntax;
mod typed;
mod vm;
