const ifj = @import("ifj24.zig");
pub fn main() void {
    const text = if (1 > 2) null else "no";
    ifj.write(text);
}
