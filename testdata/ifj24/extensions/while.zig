const ifj = @import("ifj24.zig");
pub fn first_square_above(limit: i32) i32 {
    var n = 0;
    while (true) : (n = n + 1) { if (n * n > limit) { return n * n; } }
}
pub fn find(wanted: i32) bool {
    var i = 0;
    while (i < 3) : (i = i + 1) { if (i == wanted) { return true; } } else { return false; }
}
pub fn main() void {
    ifj.write(first_square_above(50)); ifj.write(find(2)); ifj.write(find(3)); ifj.write("\n");
    var i = 0;
    while (i < 5) : ({ i = i + 1; ifj.write("s"); }) {
        if (i == 1) { continue; }
        if (i == 3) { break; }
        ifj.write(i);
    } else { ifj.write("not after break"); }
    while (i < 0) {} else { ifj.write(" else\n"); }
    // The step sees the capture, and in an `else` block `break` means the outer loop.
    var next: ?i32 = 3;
    outer: while (next) |n| : (next = if (n > 1) n - 1 else null) {
        while (false) {} else { if (n == 1) { break; } }
        inner: while (true) { if (n == 3) { continue :outer; } break :inner; }
        ifj.write(n);
    }
    outer: while (false) {}
}
