//! The exit codes that are the same for every language and machine. Most follow `sysexits.h`.

pub const USAGE: u8 = 64;
pub const REFUSED: u8 = 65;
pub const NO_INPUT: u8 = 66;
pub const FAULT: u8 = 70;
pub const NO_OUTPUT: u8 = 74;
pub const STEP_LIMIT: u8 = 124;
pub const INTERRUPTED: u8 = 130;
