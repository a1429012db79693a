// Reads numbers, one to a line, and writes their sum.
const ifj = @import("ifj24.zig");
pub fn main() void {
    var sum = 0;
    while (ifj.readi32()) |n| { sum = sum + n; }
    ifj.write(sum);
}
