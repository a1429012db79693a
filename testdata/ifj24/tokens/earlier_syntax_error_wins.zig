const ifj = @import("ifj24.zig");
pub fn main() void {
    const a = undefined_name;
    const b = 12abc;
    const c = 007;
}
