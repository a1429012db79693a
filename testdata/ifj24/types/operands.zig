const ifj = @import("ifj24.zig");
pub fn nothing() void {}
pub fn f(i: i32, x: f64, maybe: ?i32, text: []u8) void {
    const c = 2;
    _ = i + x;
    _ = i * 2.5;
    _ = c * x;
    _ = x / 2;
    _ = 5 / 5.5;
    _ = maybe + 1;
    _ = nothing() + 1;
    if (i < 1.5) {} else {}
    if (maybe < 1) {} else {}
    if (i == null) {} else {}
    if (text == text) {} else {}
    if (i) {} else {}
    if (i) |v| { _ = v; } else {}
    while (null) |v| { _ = v; }
}
pub fn main() void {}
