#include <stdio.h>

char file[12], rising[23], falling[21];
int solutions;

void place(int rank) {
    if (rank > 11) {
        solutions++;
        return;
    }
    for (int f = 1; f <= 11; f++)
        if (file[f] && rising[rank + f] && falling[rank - f + 10]) {
            file[f] = rising[rank + f] = falling[rank - f + 10] = 0;
            place(rank + 1);
            file[f] = rising[rank + f] = falling[rank - f + 10] = 1;
        }
}

int main(void) {
    for (int i = 1; i <= 11; i++) file[i] = 1;
    for (int i = 2; i <= 22; i++) rising[i] = falling[i - 2] = 1;
    for (int i = 0; i < 4; i++) solutions = 0, place(1);
    printf("%d\n", solutions);
}
