# Makes ten million objects, in pairs that hold each other, and drops each pair at once.
class Ring(object):
    next: "Ring" = None
    size: int = 1

one: Ring = None
count: int = 0
while count < 10000000:
    one = Ring()
    one.next = Ring()
    one.next.next = one
    count = count + one.size + one.next.size
print(count)
