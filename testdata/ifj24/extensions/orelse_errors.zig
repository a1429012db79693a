const ifj = @import("ifj24.zig");
pub fn main() void {
    _ = 1 orelse 2;
    _ = ifj.readi32() orelse 2.5;
    const sure: i32 = ifj.readi32() orelse null;
    _ = sure + unreachable;
    _ = sure.?;
}
