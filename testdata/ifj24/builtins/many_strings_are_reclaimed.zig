const ifj = @import("ifj24.zig");
pub fn main() void {
    var kept = ifj.string("");
    var window = ifj.string("0123456789");
    var i = 0;
    while (i < 30000) {
        if (ifj.substring(ifj.concat(window, ifj.chr(97 + i - i / 26 * 26)), 1, 11)) |next| { window = next; } else {}
        if (i - i / 5000 * 5000 == 0) { kept = ifj.concat(kept, window); } else {}
        i = i + 1;
    }
    ifj.write(kept);
}
