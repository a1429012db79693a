const ifj = @import("ifj24.zig");
pub fn main() void {
    var n: i32 = 1;
    n = 9223372036854775808.0;
    if (n > 0 - 1e19) { ifj.write(n); } else {}
}
