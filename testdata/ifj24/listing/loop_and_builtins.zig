// Definitions come before all loops, built-ins are put in line, and unused functions are left out.
const ifj = @import("ifj24.zig");

pub fn unused() void {}

pub fn main() void {
    const word = ifj.string("a #");
    var i: i32 = 0;
    while (i <= 3) {
        const code = ifj.ord(word, i);
        const scaled = ifj.i2f(code) * 0.5;
        if (scaled >= 17.5) {
            ifj.write(code);
        } else {
            ifj.write(".");
        }
        i = i + 1;
    }
    ifj.write("\n");
}
