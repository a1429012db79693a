const ifj = @import("ifj24.zig");
pub fn main() void {
    const a = a + 1;
    missing = 1;
    nowhere();
    ifj.wirte(a);
    const b = main;
    a();
    if (ifj.readi32()) |n| { _ = n; } else { _ = n; }
    _ = ifj;
    _ = b;
}
