const ifj = @import("ifj24.zig");
pub fn main() void {
    const n = 2 * ifj.f2i(1.0, $);
    ifj.write(n);
}
