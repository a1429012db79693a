# Two names may be one object, and two positions one element.
class Box(object):
    count: int = 0

def bump(one: Box, other: Box) -> int:
    before: int = 0
    before = one.count
    other.count = before + 1
    return one.count - before

def overwrite(xs: [int], i: int, j: int) -> int:
    xs[i] = 1
    xs[j] = 2
    return xs[i] * 10 + xs[0]

box: Box = None
box = Box()
print(bump(box, box))
print(bump(box, Box()))
print(overwrite([0, 0], 0, 0))
print(overwrite([0, 0], 0, 1))
print(overwrite([0, 0], 1, 0))
