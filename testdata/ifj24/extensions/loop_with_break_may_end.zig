const ifj = @import("ifj24.zig");
pub fn f() i32 { while (true) { break; } }
pub fn main() void {}
