const ifj = @import("ifj24.zig");
pub fn main() void { ifj.write("first\n"); ifj.write(ifj.readi32().?); }
