#include <stdio.h>

int d[81][81];

int main(void) {
    int sum = 0;
    for (int round = 0; round < 24; round++) {
        for (int i = 1; i <= 80; i++)
            for (int j = 1; j <= 80; j++) d[i][j] = (i * 37 + j * 91 + i * j + round) % 97 + 1;
        for (int k = 1; k <= 80; k++)
            for (int i = 1; i <= 80; i++)
                for (int j = 1; j <= 80; j++)
                    if (d[i][k] + d[k][j] < d[i][j]) d[i][j] = d[i][k] + d[k][j];
    }
    for (int i = 1; i <= 80; i++) sum += d[i][81 - i];
    printf("%d\n", sum);
}
