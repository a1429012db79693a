#include <stdio.h>

int a[3001];

void sort(int n) {
    for (int i = 2; i <= n; i++) {
        int held = a[i], j = i - 1;
        for (; j >= 1 && a[j] > held; j--) a[j + 1] = a[j];
        a[j + 1] = held;
    }
}

int main(void) {
    int seed = 1;
    for (int round = 0; round < 8; round++) {
        for (int i = 1; i <= 3000; i++) a[i] = seed = (seed * 29 + 7) % 1021;
        sort(3000);
    }
    printf("%d\n%d\n", a[1000], a[2000]);
}
