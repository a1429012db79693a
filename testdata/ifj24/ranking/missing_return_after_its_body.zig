const ifj = @import("ifj24.zig");
pub fn f() i32 { const a = null; _ = a; }
pub fn main() void {}
