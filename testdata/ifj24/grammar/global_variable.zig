const ifj = @import("ifj24.zig");
const limit = 1;
pub fn main() void {}
