#include <stdio.h>

long a[62500], b[62500], c[62500];

int main(void) {
    long n = 250, trace = 0;
    for (long i = 0; i < n * n; i++) a[i] = i % 7, b[i] = i % 11;
    for (long i = 0; i < n; i++)
        for (long j = 0; j < n; j++) {
            long sum = 0;
            for (long k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
            c[i * n + j] = sum;
        }
    for (long i = 0; i < n; i++) trace += c[i * n + i];
    printf("%ld\n", trace);
}
