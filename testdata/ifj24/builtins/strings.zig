const ifj = @import("ifj24.zig");
pub fn piece(text: []u8, i: i32, j: i32) void { ifj.write("["); ifj.write(ifj.substring(text, i, j)); ifj.write("]"); }
pub fn main() void {
    const empty = ifj.string("");
    if (ifj.readstr()) |text| {
        piece(text, 1, 3); piece(text, 2, 2); piece(text, 0, 5); piece(text, 5, 5); piece(text, 0, 6);
        piece(text, 3, 2); piece(text, 0 - 1, 2); piece(empty, 0, 0); ifj.write("\n");
        const longer = ifj.concat(text, ifj.chr(255));
        ifj.write(ifj.strcmp(text, longer)); ifj.write(ifj.strcmp(longer, ifj.concat(text, text)));
        ifj.write(ifj.strcmp(text, ifj.string(text))); ifj.write(ifj.strcmp(empty, text)); ifj.write("\n");
        ifj.write(ifj.ord(longer, 5)); ifj.write(" "); ifj.write(ifj.ord(text, 5)); ifj.write(" ");
        ifj.write(ifj.ord(text, 0 - 1)); ifj.write(" "); ifj.write(ifj.length(longer)); ifj.write("\n");
    } else {}
}
