const ifj = @import("ifj24.zig");
pub fn main() void { ifj.write(9223372036854775808); }
