#include <stdio.h>

int main(void) {
    long inside = 0;
    for (long row = 0; row < 400; row++)
        for (long column = 0; column < 400; column++) {
            double cx = column * 0.0075 - 2.0, cy = row * 0.0075 - 1.5, x = 0, y = 0;
            long i = 0;
            for (; i < 200 && x * x + y * y <= 4.0; i++) {
                double next = x * x - y * y + cx;
                y = 2.0 * x * y + cy;
                x = next;
            }
            if (i == 200) inside++;
        }
    printf("%ld\n", inside);
}
