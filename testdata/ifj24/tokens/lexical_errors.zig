const ifj = @import("ifj24.zig");
pub fn main() void {
    const a = 007;
    const b = 1.;
    const c = 1e+;
    const d = "bad \q escape";
    const e = 3 % 2;
    const f = @ import;
    const g = 00.5;
    const h = "never closed;
}
