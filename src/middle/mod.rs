//! The typed tree and the passes over it. It knows primitives, and no language or machine.

pub mod optimize;
pub mod typed;
