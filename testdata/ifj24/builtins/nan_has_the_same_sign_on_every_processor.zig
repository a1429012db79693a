const ifj = @import("ifj24.zig");
pub fn main() void {
    while (ifj.readf64()) |x| {
        ifj.write(x);
        ifj.write(" ");
        ifj.write(x - x);
        ifj.write(" ");
        ifj.write(x * 0.0);
        ifj.write("\n");
    }
}
