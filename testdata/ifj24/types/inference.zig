const ifj = @import("ifj24.zig");
pub fn main() void {
    const a = null;
    const s = "x";
    _ = a; _ = s; _ = "discarding a literal is fine";
}
