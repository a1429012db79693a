const ifj = @import("ifj24.zig");
pub fn main() void {
    _ = !1;
    _ = true and 1;
    _ = true < false;
    _ = true == 1;
    _ = if (1) 2 else 3;
    _ = if (true) 2 else "three";
}
