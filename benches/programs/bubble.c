#include <stdio.h>

long a[4000];

int main(void) {
    long seed = 42, sum = 0;
    for (long i = 0; i < 4000; i++) a[i] = seed = (seed * 75 + 74) % 65537;
    for (long last = 3999; last > 0; last--)
        for (long j = 0; j < last; j++)
            if (a[j] > a[j + 1]) {
                long held = a[j];
                a[j] = a[j + 1];
                a[j + 1] = held;
            }
    for (long i = 0; i < 4000; i++) sum = (sum * 31 + a[i]) % 1000003;
    printf("%ld\n", sum);
}
