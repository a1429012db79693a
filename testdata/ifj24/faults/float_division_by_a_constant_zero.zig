const ifj = @import("ifj24.zig");
pub fn main() void { ifj.write("before"); const x = 1.0 / 0.0; _ = x; }
