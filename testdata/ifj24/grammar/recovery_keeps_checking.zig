const ifj = @import("ifj24.zig");
pub fn twice(n i32) i32 {
    return 2 * n;
}
pub fn main() void {
    const lost = 1 + ;
    ifj.write(twice(lost));
    while (lost < ) { ifj.write(1); }
    const text: i32 = "still checked";
    ifj.write(text);
}
