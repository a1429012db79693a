const ifj = @import("ifj24.zig");
pub fn half(n: i32) i32 { return half(n); }
pub fn main() void {
    const a = 1 + half(2);
    ifj.write(a + 1);
    const b = (half(2));
    ifj.write(b);
}
