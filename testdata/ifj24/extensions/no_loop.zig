const ifj = @import("ifj24.zig");
pub fn main() void {
    break;
    while (true) { continue :elsewhere; }
    while (true) {} else { continue; }
}
