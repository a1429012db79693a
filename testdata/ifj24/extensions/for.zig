const ifj = @import("ifj24.zig");
pub fn main() void {
    var text = ifj.string("ab\xff");
    for (text) |c| { text = ifj.string("changed"); ifj.write(@as(i32, c)); ifj.write(" "); }
    for ("") |_| { ifj.write("never"); }
    rows: for ("xyz") |row| {
        for ("1234") |column| {
            if (column == 50) { continue; }
            if (row == 121) { continue :rows; }
            if (row == 122 and column == 51) { break :rows; }
            if (column == 52) { break; }
            ifj.write(ifj.chr(row)); ifj.write(ifj.chr(column));
        }
        ifj.write(";");
    }
}
