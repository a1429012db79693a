const ifj = @import("ifj24.zig");
pub fn main() void {
    var a = 1;
    a = -1;
    a += 1;
    if (a < 1 < 2) {} else {}
    var b: i32;
    const _ = 1;
    var c: u8 = 1;
    a + 1;
    foo.write(1);
    a = .5;
}
