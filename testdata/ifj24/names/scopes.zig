const ifj = @import("ifj24.zig");
pub fn main() void {
    if (even(10) == 1) { const x = 1; ifj.write(x); } else { const x = 2.5; ifj.write(x); }
    var x = ifj.string("reused");
    x = ifj.concat(x, x);
    var never_read = 0;
    never_read = 1;
    ifj.write(x);
    return;
    ifj.write("not reached");
}
pub fn even(n: i32) i32 { if (n == 0) { return 1; } else { return odd(n - 1); } }
pub fn odd(n: i32) i32 { if (n == 0) { return 0; } else { return even(n - 1); } }
pub fn unused() void {}
