// An integer loop with division: counting primes by trial.
const ifj = @import("ifj24.zig");
pub fn is_prime(n: i32) i32 {
    var d = 2;
    while (d * d <= n) {
        if (n - n / d * d == 0) { return 0; } else {}
        d = d + 1;
    }
    return 1;
}
pub fn main() void {
    var count = 0;
    var n = 2;
    while (n <= 500000) {
        count = count + is_prime(n);
        n = n + 1;
    }
    ifj.write(count);
    ifj.write("\n");
}
