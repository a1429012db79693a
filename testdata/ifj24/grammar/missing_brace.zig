const ifj = @import("ifj24.zig");
pub fn one() void {
    while (1 < 2) {
}
pub fn two() void {}
pub fn main() void {}
