const ifj = @import("ifj24.zig");
pub fn sign(n: i32) void {
    if (n < 0) { ifj.write("-"); } else if (n == 0) { ifj.write("0"); } else if (ifj.readi32()) |_| { ifj.write("?"); } else { ifj.write("+"); }
}
pub fn main() void {
    sign(0 - 1); sign(0); sign(1);
    var yes: bool = 1 < 2;
    var maybe: ?bool = null;
    if (yes) { maybe = !yes == false; }
    yes = !!yes;
    ifj.write(maybe); ifj.write(maybe != null); ifj.write("\n");
    ifj.write(1 + if (yes) 10 else 20 + 300); ifj.write(" "); ifj.write(1 + if (!yes) 10 else 20 + 300); ifj.write(" ");
    ifj.write(if (yes) 1 else 2.5); ifj.write(" "); ifj.write(if (yes) null else 1); ifj.write(" ");
    ifj.write(if (yes) "one" else "two");
}
