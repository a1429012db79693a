# Strings of every length up to 20 are joined and compared, and lists of each kind of element.
class A(object):
    n: int = 1

class B(A):
    def __init__(self: "B"):
        self.n = 2

def first(text: str, count: int) -> str:
    part: str = ""
    while len(part) < count:
        part = part + text[len(part)]
    return part

letters: str = "abcdefghijklmnopqrst"
i: int = 0
j: int = 0
wrong: int = 0
both: str = ""
word: str = ""
things: [A] = None
anything: [object] = None
thing: A = None
none: [int] = None

while i <= 20:
    j = 0
    while j <= 20:
        both = first(letters, i) + first(letters, j)
        if len(both) != i + j or first(both, i) != first(letters, i):
            wrong = wrong + 1
        if j > 0 and both[i + j - 1] != letters[j - 1]:
            wrong = wrong + 1
        if (first(letters, i) == first(letters, j)) != (i == j):
            wrong = wrong + 1
        if both + "x" == both + "y" or "x" + both == "y" + both:
            wrong = wrong + 1
        j = j + 1
    i = i + 1
print(wrong)

for word in ["x", "yy"] + [word + "z" + "z"]:
    print(word)
things = [A()] + [B(), B()]
for thing in things + things:
    print(thing.n)
anything = [1, 2] + ["three"]
print(len(anything + anything))
print(len([1] + none))
