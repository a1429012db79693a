const ifj = @import("ifj24.zig");
pub fn main() void {
    const unused = 1;
    ifj.write((1 + "a") * missing);
}
