#include <stdio.h>

int main(void) {
    long slices = 20000000;
    double width = 1.0 / slices, sum = 0;
    for (long i = 0; i < slices; i++) {
        double x = (i + 0.5) * width;
        sum += 4.0 / (1.0 + x * x);
    }
    printf("%ld\n", (long)(sum * width * 1000000000.0));
}
