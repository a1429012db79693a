const ifj = @import("ifj24.zig");
pub fn a() void { return 1; }
pub fn b() i32 { return; }
pub fn c() ?i32 { while (1 < 2) { return 1; } }
pub fn d() i32 { if (1 < 2) { return 1; } else {} }
pub fn main() void {}
