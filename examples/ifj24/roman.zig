// Reads numbers, one to a line, and writes them in Roman numerals: optionals and their captures.
const ifj = @import("ifj24.zig");

// One decimal digit, given the letters for its one, five and ten.
pub fn digit(value: i32, letters: []u8) []u8 {
    const one = ifj.substring(letters, 0, 1) orelse unreachable;
    const five = ifj.substring(letters, 1, 2).?;
    const ten = ifj.substring(letters, 2, 3).?;
    if (value == 0) {
        return ifj.string("");
    } else if (value == 4) {
        return ifj.concat(one, five);
    } else if (value == 5) {
        return five;
    } else if (value == 9) {
        return ifj.concat(one, ten);
    }
    return ifj.concat(digit(value - 1, letters), one);
}

// Null for a number that has no numeral.
pub fn roman(number: i32) ?[]u8 {
    if (number < 1 or number > 3999) {
        return null;
    }
    const letters = ifj.string("IVXLCDM??");
    var text = ifj.string("");
    var rest = number;
    var at = 0;
    while (rest > 0) : (at = at + 2) {
        text = ifj.concat(digit(rest - rest / 10 * 10, ifj.substring(letters, at, at + 3).?), text);
        rest = rest / 10;
    }
    return text;
}

pub fn main() void {
    while (ifj.readi32()) |number| {
        ifj.write(number);
        if (roman(number)) |text| {
            ifj.write(" is ");
            ifj.write(text);
        } else {
            ifj.write(" has no numeral");
        }
        ifj.write("\n");
    }
}
