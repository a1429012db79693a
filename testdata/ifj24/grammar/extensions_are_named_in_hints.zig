const ifj = @import("ifj24.zig");
pub fn main() void {
    const a = ifj.readi32();
    ifj.write(a orelse 1);
    if (a == null) { ifj.write(1); }
    ifj.write(a.?);
    for ("abc") |c| { ifj.write(c); }
    while (a == null) : (ifj.write(2)) {}
}
