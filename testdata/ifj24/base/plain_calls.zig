const ifj = @import("ifj24.zig");
pub fn half(n: i32) i32 { return n / 2; }
pub fn main() void {
    var n = half(20);
    n = half(n);
    _ = half(n);
    ifj.write(n);
}
