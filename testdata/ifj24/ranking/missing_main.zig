const ifj = @import("ifj24.zig");
pub fn f() void { const a: i32 = 1.5; _ = a; }
