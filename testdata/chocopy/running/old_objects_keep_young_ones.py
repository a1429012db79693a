# The shelves outlive many collections, and are all that holds the labels.
class Shelf(object):
    label: str = "-"
    below: "Shelf" = None

def spell(number: int) -> str:
    return "0123456789"[number] if number < 10 else spell(number // 10) + spell(number % 10)

shelves: [Shelf] = None
shelf: Shelf = None
wrong: int = 0
i: int = 0
shelves = []
while i < 50:
    shelves = shelves + [Shelf()]
    i = i + 1
i = 0
while i < 20000:
    shelf = shelves[i * i % 50]
    if not (shelf.below is None) and shelf.below.label != shelf.label + " of the shelf above":
        wrong = wrong + 1
    shelf.label = spell(i)
    shelf.below = Shelf()
    shelf.below.label = spell(i) + " of the shelf above"
    i = i + 1
print(wrong)
print(shelves[0].below.label)
