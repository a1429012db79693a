#![allow(dead_code, unused_imports, unused_macros)]
#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod exit;
mod host;
mod isa;
mod machines;
mod source;
