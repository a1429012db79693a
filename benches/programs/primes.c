#include <stdio.h>

long is_prime(long n) {
    for (long d = 2; d * d <= n; d++)
        if (n % d == 0) return 0;
    return 1;
}

int main(void) {
    long count = 0;
    for (long n = 2; n <= 500000; n++) count += is_prime(n);
    printf("%ld\n", count);
}
