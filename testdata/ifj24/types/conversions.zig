const ifj = @import("ifj24.zig");
pub fn one() f64 { return 1; }
pub fn main() void {
    var i: i32 = 5.0; i = i + 2.0;
    var f: f64 = 5; f = f * 2;
    const c = 2; const whole = 1.5 * 2.0;
    ifj.write(i); ifj.write(" "); ifj.write(f); ifj.write(" "); ifj.write(one()); ifj.write("\n");
    ifj.write(1 + 2.0); ifj.write(" "); ifj.write((7 / 2) * 1.0); ifj.write(" "); ifj.write(i * whole); ifj.write("\n");
    ifj.write(7.0 / 2); ifj.write(" "); ifj.write(7 / 2.0); ifj.write(" "); ifj.write((0 - 7) / 2); ifj.write(" ");
    ifj.write(ifj.f2i(3)); ifj.write(" "); ifj.write(2147483647 + 1); ifj.write("\n");
    if (c < f) { ifj.write("a"); } else {}
    if (1 < 1.5) { ifj.write("b"); } else {}
    if ((i <= 7.0)) { ifj.write("c"); } else {}
}
