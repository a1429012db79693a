const ifj = @import("ifj24.zig");
pub fn main() void {
    again: while (true) { again: for ("x") |_| {} }
}
