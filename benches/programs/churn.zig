// Strings: builds ten million and drops each at once.
const ifj = @import("ifj24.zig");
pub fn main() void {
    const stem = ifj.string("a string that is soon dropped ");
    var total = 0;
    var i = 0;
    while (i < 10000000) {
        const text = ifj.concat(stem, ifj.chr(97 + i - i / 26 * 26));
        total = total + ifj.length(text);
        i = i + 1;
    }
    ifj.write(total);
    ifj.write("\n");
}
