const ifj = @import("ifj23.zig");
pub fn main() void {}
