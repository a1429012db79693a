#include <stdio.h>

char composite[1000001];

int main(void) {
    long count = 0;
    for (long round = 0; round < 10; round++) {
        for (long i = 0; i <= 1000000; i++) composite[i] = 0;
        count = 0;
        for (long i = 2; i <= 1000000; i++)
            if (!composite[i]) {
                count++;
                for (long j = i * i; j <= 1000000; j += i) composite[j] = 1;
            }
    }
    printf("%ld\n", count);
}
