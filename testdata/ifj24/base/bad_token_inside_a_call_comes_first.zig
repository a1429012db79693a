const ifj = @import("ifj24.zig");
pub fn main() void {
    const n = ifj.f2i(1.) * 2;
    ifj.write(n);
}
