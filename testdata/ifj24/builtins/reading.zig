const ifj = @import("ifj24.zig");
pub fn main() void {
    var i = 0;
    while (i < 5) { ifj.write(ifj.readi32()); ifj.write(" "); i = i + 1; }
    while (ifj.readf64()) |x| { ifj.write(x); ifj.write("="); ifj.write(ifj.f2i(x)); ifj.write(" "); }
    ifj.write(ifj.readstr()); ifj.write(ifj.i2f(i)); ifj.write(ifj.readstr());
}
