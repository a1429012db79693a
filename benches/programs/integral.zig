// A float loop: pi as the area under 4 / (1 + x * x).
const ifj = @import("ifj24.zig");
pub fn main() void {
    const slices = 20000000;
    const width = 1.0 / ifj.i2f(slices);
    var sum = 0.0;
    var i = 0;
    while (i < slices) {
        const x = (ifj.i2f(i) + 0.5) * width;
        sum = sum + 4.0 / (1.0 + x * x);
        i = i + 1;
    }
    ifj.write(ifj.f2i(sum * width * 1000000000.0));
    ifj.write("\n");
}
