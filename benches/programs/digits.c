#include <stdio.h>

int main(void) {
    long sum = 0;
    for (long number = 1; number <= 3000000; number++)
        for (long rest = number; rest >= 1; rest /= 10) sum += rest % 10;
    printf("%ld\n", sum);
}
