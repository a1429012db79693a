const ifj = @import("ifj24.zig");
pub fn main() void {
    ifj.write(2 * 3);
    ifj.write("never closed
