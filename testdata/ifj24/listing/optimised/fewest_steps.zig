// Variables share names, the counted loop ends in one jump, and constant output is merged.
const ifj = @import("ifj24.zig");

pub fn square(x: i32) i32 {
    return x * x;
}

pub fn main() void {
    if (ifj.readi32()) |count| {
        var sum: i32 = 0;
        var i: i32 = 0;
        while (i < count) {
            sum = sum + square(i);
            i = i + 1;
        }
        const mean = sum / count;
        ifj.write("mean of ");
        ifj.write(1 + 1);
        ifj.write("nd powers: ");
        ifj.write(mean);
    } else {
        ifj.write("no count");
    }
    ifj.write("\n");
}
