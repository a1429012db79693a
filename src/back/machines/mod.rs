//! The courses' machines. Each has a `table`, `fused` rows, a `state`, an `assembler` and an emitter in `emit`.

pub mod csc488;
pub mod exp;
pub mod ifjcode;
pub mod parir;
