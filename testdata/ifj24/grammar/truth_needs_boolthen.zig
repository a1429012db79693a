const ifj = @import("ifj24.zig");
pub fn main() void {
    ifj.write(true);
    const less = 1 < 2;
    ifj.write(1 < 2);
    _ = less;
}
