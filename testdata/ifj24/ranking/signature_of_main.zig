const ifj = @import("ifj24.zig");
pub fn f() void { missing = 1; }
pub fn main() i32 { return 0; }
