//! What every layer stands on. Nothing here knows a tree, a language or a machine.

pub mod arena;
pub mod cache;
pub mod diagnostic;
pub mod exit;
pub mod generic;
pub mod number;
pub mod outline;
pub mod random;
pub mod repr;
pub mod source;
pub mod tables;
