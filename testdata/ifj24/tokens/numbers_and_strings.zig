const ifj = @import("ifj24.zig");
pub fn main() void {
    // White space may separate the parts of a built-in's name and of a type.
    const nothing: ? [ ] u8 = null;
    ifj . write(nothing); ifj.write("\n");
    const __ = 0; const _x = 9223372036854775807;
    ifj.write(__); ifj.write(" "); ifj.write(_x); ifj.write(" "); ifj.write(_x + 1); ifj.write("\n");
    ifj.write(1e01); ifj.write(" "); ifj.write(0.1); ifj.write(" "); ifj.write(25E-1); ifj.write(" ");
    ifj.write(0.0); ifj.write(" "); ifj.write(1e999); ifj.write("\n");
    ifj.write("quote \" slash \\ tab \t hex \x41\x7a tick \' euro \u{20AC} é\n");
    ifj.write(
        \\one\n // still the string
        \\

        // a comment between the parts adds nothing
        \\ three
    );
    ifj.write("\n");
}
