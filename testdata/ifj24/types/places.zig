const ifj = @import("ifj24.zig");
pub fn nothing() void {}
pub fn main() void {
    const literal: []u8 = "x";
    const fraction: i32 = 1.5;
    const sure: i32 = ifj.readi32();
    const none = nothing();
    _ = nothing();
    _ = literal; _ = fraction; _ = sure; _ = none;
}
