const ifj = @import("ifj24.zig");
pub fn nothing() void {}
pub fn f(n: i32) []u8 { _ = n; return "literal"; }
pub fn main() void {
    _ = f();
    _ = f(1.5);
    f(1);
    _ = ifj.length("x");
    _ = ifj.string(ifj.readstr());
    ifj.write(1, 2);
    ifj.write(nothing());
    ifj.readstr();
}
