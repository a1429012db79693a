const ifj = @import("ifj24.zig");
pub fn p(n: i32) i32 { ifj.write(n); return n; }
pub fn t(b: bool) bool { ifj.write(b); return b; }
pub fn three(a: i32, b: i32, c: i32) i32 { return a * 100 + b * 10 + c; }
pub fn main() void {
    ifj.write(p(1) - p(2) * p(3)); ifj.write("\n");
    ifj.write(three(p(4), p(5), p(6))); ifj.write("\n");
    _ = t(false) and t(true); _ = t(true) or t(false); _ = t(true) and t(false) or t(true); ifj.write("\n");
}
