// Around a recursive call, only the variables that are needed after it go on the data stack.
const ifj = @import("ifj24.zig");

pub fn choose(n: i32, k: i32) i32 {
    if (k * (n - k) == 0) {
        return 1;
    } else {
        return choose(n - 1, k - 1) + choose(n - 1, k);
    }
}

pub fn main() void {
    ifj.write(choose(6, 2));
    ifj.write("\n");
}
