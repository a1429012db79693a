const ifj = @import("ifj24.zig");
pub fn f(p: i32, q: ?i32) void {
    const p = 1;
    p = 2;
    q = 2;
    if (q) |v| { v = 1; const f = 1; _ = f; } else { var q = 1; q = 2; }
    const ifj = 1;
    _ = ifj;
}
pub fn main() void {}
