const ifj = @import("ifj24.zig");
pub fn f(parameter: i32) void {
    const constant = 1;
    var only_read = 1;
    _ = only_read;
    if (ifj.readi32()) |capture| {} else {}
}
pub fn main() void {}
