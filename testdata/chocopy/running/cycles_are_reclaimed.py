class Ring(object):
    next: "Ring" = None
    load: [int] = None
kept: Ring = None
ring: Ring = None
n: int = 0
while n < 30000:
    ring = Ring()
    ring.next = ring
    ring.load = [n, n]
    if n == 7:
        kept = ring
    n = n + 1
print(kept.next.next.load[1])
