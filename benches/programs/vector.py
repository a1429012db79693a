# A class around a list: a vector that doubles, used as a binary heap.
class Vector(object):
    items: [int] = None
    size: int = 0

    def __init__(self: "Vector"):
        self.items = [0]

    def push(self: "Vector", item: int):
        if self.size == len(self.items):
            self.items = self.items + self.items
        self.items[self.size] = item
        self.size = self.size + 1

    def pop(self: "Vector") -> int:
        self.size = self.size - 1
        return self.items[self.size]

    def swap(self: "Vector", i: int, j: int):
        kept: int = 0
        kept = self.items[i]
        self.items[i] = self.items[j]
        self.items[j] = kept

class Heap(Vector):
    def add(self: "Heap", item: int):
        at: int = 0
        at = self.size
        self.push(item)
        while at > 0 and self.items[(at - 1) // 2] > item:
            self.swap(at, (at - 1) // 2)
            at = (at - 1) // 2

    def least(self: "Heap") -> int:
        at: int = 0
        child: int = 1
        self.swap(0, self.size - 1)
        while child < self.size - 1:
            if child + 2 < self.size and self.items[child + 1] < self.items[child]:
                child = child + 1
            if self.items[at] <= self.items[child]:
                return self.pop()
            self.swap(at, child)
            at = child
            child = 2 * at + 1
        return self.pop()

heap: Heap = None
seed: int = 1
check: int = 0
heap = Heap()
while heap.size < 200000:
    seed = (seed * 75 + 74) % 65537
    heap.add(seed)
while heap.size > 0:
    check = (check * 31 + heap.least()) % 1000003
print(check)
