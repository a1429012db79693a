# Digs a maze by depth-first search, and marks the way through it.

class Random(object):
    state: int = 2024
    def below(self: "Random", bound: int) -> int:
        self.state = (self.state * 75 + 74) % 65537
        return self.state // 16 % bound

WIDTH: int = 25
HEIGHT: int = 17
cells: [str] = None
random: Random = None

# Digs on from a room, and tells whether the way out leads through it.
def dig(x: int, y: int) -> bool:
    leads_out: bool = False
    turn: int = 0
    def go(dx: int, dy: int):
        nonlocal leads_out
        door: int = 0
        if 0 < x + 2 * dx and x + 2 * dx < WIDTH and 0 < y + 2 * dy and y + 2 * dy < HEIGHT:
            door = (y + dy) * WIDTH + x + dx
            if cells[door + dy * WIDTH + dx] == "##":
                cells[door] = "  "
                if dig(x + 2 * dx, y + 2 * dy):
                    cells[door] = " ."
                    leads_out = True

    first: int = 0
    first = random.below(4)
    leads_out = x == WIDTH - 2 and y == HEIGHT - 2
    cells[y * WIDTH + x] = "  "
    for turn in [0, 1, 2, 3] if random.below(2) == 0 else [3, 2, 1, 0]:
        go([1, 0, -1, 0][(first + turn) % 4], [0, 1, 0, -1][(first + turn) % 4])
    if leads_out:
        cells[y * WIDTH + x] = " ."
    return leads_out

row: str = ""
cell: str = ""
random = Random()
cells = []
while len(cells) < WIDTH * HEIGHT:
    cells = cells + ["##"]
dig(1, 1)
cells[WIDTH] = "->"
cells[(HEIGHT - 1) * WIDTH - 1] = "->"
for cell in cells:
    row = row + cell
    if len(row) == 2 * WIDTH:
        print(row)
        row = ""
