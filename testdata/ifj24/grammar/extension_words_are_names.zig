const ifj = @import("ifj24.zig");
pub fn write(for: i32, and: i32,) i32 { return for + and; }
pub fn main() void {
    const orelse = 1; const true = 2; const break = 3; const bool = 4; const unreachable = 5;
    ifj.write(write(orelse + true, break + bool + unreachable,));
}
