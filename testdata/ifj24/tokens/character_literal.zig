const ifj = @import("ifj24.zig");
pub fn main() void {
    ifj.write('a');
    ifj.write('\n');
}
