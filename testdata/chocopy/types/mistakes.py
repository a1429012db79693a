def f(n: int) -> int:
    while True:
        return n
def g():
    return 1
s: str = None
a: [int] = None
b: [object] = None
c: [[int]] = None
b = a
c = [[]]
a = a + []
b = c = [None]
s[0] = "a"
print(1 is 1)
print(1 == True)
for s in []:
    pass
