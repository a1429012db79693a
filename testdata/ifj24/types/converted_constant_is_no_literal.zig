const ifj = @import("ifj24.zig");
pub fn main() void {
    // Only arithmetic on integer literals converts to `f64`, and `7.0 / 2` is an `i32`.
    const fine: f64 = 7 / 2;
    const wrong: f64 = 7.0 / 2;
    ifj.write(fine + wrong);
}
