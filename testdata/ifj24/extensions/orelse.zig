const ifj = @import("ifj24.zig");
pub fn loud(n: i32) ?i32 { ifj.write("!"); return n; }
pub fn main() void {
    const none = ifj.readi32();
    const some: ?i32 = 0;
    ifj.write(some orelse loud(1)); ifj.write(none orelse loud(2)); ifj.write(none orelse null); ifj.write("\n");
    const chained: i32 = none orelse none orelse loud(3) orelse 4;
    ifj.write(chained); ifj.write(none orelse 1 + 2 == 3); ifj.write(ifj.readf64() orelse 2); ifj.write("\n");
    ifj.write(some.? + loud(5).? * (loud(6) orelse unreachable));
    ifj.write(ifj.length(ifj.readstr() orelse ifj.string("none")));
}
