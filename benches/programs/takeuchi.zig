// Recursion: Takeuchi's function.
const ifj = @import("ifj24.zig");
pub fn tak(x: i32, y: i32, z: i32) i32 {
    if (y < x) {
        return tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y));
    } else {
        return z;
    }
}
pub fn main() void {
    ifj.write(tak(30, 20, 11));
    ifj.write("\n");
}
