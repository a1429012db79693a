#include <stdio.h>

long gcd(long a, long b) {
    while (b) {
        long rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

int main(void) {
    long sum = 0;
    for (long i = 1; i <= 1500; i++)
        for (long j = 1; j <= 1500; j++) sum += gcd(i, j);
    printf("%ld\n", sum);
}
