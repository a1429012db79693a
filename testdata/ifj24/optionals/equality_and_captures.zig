const ifj = @import("ifj24.zig");
pub fn same(a: ?i32, b: ?i32) void { if (a == b) { ifj.write("="); } else { ifj.write("#"); } }
pub fn same_float(a: ?f64, b: ?f64) void { if (a != b) { ifj.write("#"); } else { ifj.write("="); } }
pub fn main() void {
    while (ifj.readi32()) |n| { same(n, 0); same(n, n); same(null, n); ifj.write(n); ifj.write("\n"); }
    same(null, null); same_float(ifj.readf64(), 0); same_float(null, 1); ifj.write("\n");
    var text: ?[]u8 = ifj.readstr();
    if (text) |held| { text = null; ifj.write(ifj.length(held)); } else {}
    if (text == null) { ifj.write(" null"); } else {}
    if (null == null) { ifj.write(" too"); } else {}
    if (ifj.readi32()) |_| { ifj.write(" more"); } else { ifj.write(" end"); }
}
