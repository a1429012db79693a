# `xs = xs + [x]` makes a new list, so no other name for the old one may see it grow.
class Bag(object):
    items: [int] = None

    def put(self: "Bag", item: int):
        self.items = self.items + [item]

class Cell(object):
    value: int = 0

def same(xs: [int]) -> [int]:
    return xs

def longer(xs: [int]) -> int:
    xs = xs + [0]
    xs = xs + [0]
    return len(xs)

def meddle() -> int:
    global shared
    shared = shared + [8]
    shared[0] = 9
    return len(shared) - 1

xs: [int] = None
ys: [int] = None
shared: [int] = None
rows: [[int]] = None
cells: [Cell] = None
bag: Bag = None
other: Bag = None
x: int = 0
cell: Cell = None

xs = []
xs = xs + [1]
ys = xs
xs = xs + [2]
xs[0] = 5
print(len(ys) * 10 + ys[0])

ys = same(xs)
xs = xs + [3]
rows = [xs]
xs = xs + [4]
print(longer(xs) * 1000 + len(xs) * 100 + len(rows[0]) * 10 + len(ys))

for x in xs:
    xs = xs + [x]
print(len(xs))

bag = Bag()
other = Bag()
bag.items = []
bag.put(1)
other.items = bag.items
bag.put(2)
other.put(3)
print(bag.items[1] * 10 + other.items[1])

# The old list is read before the call that replaces it.
shared = []
shared = shared + [1]
shared = shared + [meddle()]
print(len(shared) * 10 + shared[0])
shared = shared + [2]
print(len(shared + [meddle()]))

# A list that has grown old still keeps the young objects that are added to it.
cells = []
while len(cells) < 9000:
    cell = Cell()
    cell.value = len(cells)
    cells = cells + [cell]
    ys = xs + xs
x = 0
for cell in cells:
    x = x + cell.value
print(x)

bag.items = None
bag.put(1)
