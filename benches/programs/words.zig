// Strings: writes numbers in base 7, and looks for palindromes and for a pair of digits.
const ifj = @import("ifj24.zig");
pub fn digits(number: i32) []u8 {
    var text = ifj.string("");
    var rest = number;
    while (rest > 0) {
        text = ifj.concat(ifj.chr(48 + rest - rest / 7 * 7), text);
        rest = rest / 7;
    }
    return text;
}
pub fn main() void {
    const pair = ifj.string("42");
    var palindromes = 0;
    var pairs = 0;
    var number = 1;
    while (number <= 300000) {
        const text = digits(number);
        const length = ifj.length(text);
        var mirrored = 1;
        var i = 0;
        while (i < length) {
            if (ifj.ord(text, i) != ifj.ord(text, length - 1 - i)) { mirrored = 0; } else {}
            if (ifj.substring(text, i, i + 2)) |piece| {
                if (ifj.strcmp(piece, pair) == 0) { pairs = pairs + 1; } else {}
            } else {}
            i = i + 1;
        }
        palindromes = palindromes + mirrored;
        number = number + 1;
    }
    ifj.write(palindromes);
    ifj.write("\n");
    ifj.write(pairs);
    ifj.write("\n");
}
