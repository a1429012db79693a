const ifj = @import("ifj24.zig");
pub fn main() void {
    for (5) |c| { _ = c; }
    for (ifj.readstr()) |c| { c = 1; }
    _ = @as(i32, 1.5);
}
