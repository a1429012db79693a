// Wolfram's cellular automata, in a language whose only container is the string.
const ifj = @import("ifj24.zig");

// 1 for a `#`. Outside the row, ifj.ord gives 0, so the cells there are dead.
pub fn cell(row: []u8, at: i32) i32 {
    return if (ifj.ord(row, at) == 35) 1 else 0;
}

pub fn bit(number: i32, place: i32) bool {
    if (place > 0) {
        return bit(number / 2, place - 1);
    }
    return number / 2 * 2 != number;
}

// A cell and its two neighbours pick one bit of the rule's number.
pub fn step(row: []u8, rule: i32) []u8 {
    var next = ifj.string("");
    var at = 0;
    while (at < ifj.length(row)) : (at = at + 1) {
        const pattern = 4 * cell(row, at - 1) + 2 * cell(row, at) + cell(row, at + 1);
        next = ifj.concat(next, ifj.chr(if (bit(rule, pattern)) 35 else 32));
    }
    return next;
}

pub fn draw(rule: i32) void {
    const margin = ifj.string("                ");
    var row = ifj.concat(ifj.concat(margin, ifj.string("#")), margin);
    ifj.write("Rule ");
    ifj.write(rule);
    ifj.write("\n");
    var time = 0;
    while (time < 16) : (time = time + 1) {
        ifj.write(row);
        ifj.write("\n");
        row = step(row, rule);
    }
}

pub fn main() void {
    draw(90);
    draw(30);
}
