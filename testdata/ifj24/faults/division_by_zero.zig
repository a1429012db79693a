const ifj = @import("ifj24.zig");
pub fn share(total: i32, parts: i32) i32 { return total / parts; }
pub fn report(parts: i32) void { ifj.write(share(12, parts)); }
pub fn main() void { report(4); report(0); }
