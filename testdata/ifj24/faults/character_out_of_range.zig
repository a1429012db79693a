const ifj = @import("ifj24.zig");
pub fn main() void { ifj.write(ifj.chr(33)); ifj.write(ifj.chr(256)); }
