# Strings and lists: edit distances between words, in a table of rows.
def zeros(count: int) -> [int]:
    row: [int] = None
    row = []
    while len(row) < count:
        row = row + [0]
    return row

def least(a: int, b: int) -> int:
    return a if a < b else b

def distance(one: str, other: str) -> int:
    above: [int] = None
    row: [int] = None
    i: int = 0
    j: int = 0
    above = zeros(len(other) + 1)
    while j <= len(other):
        above[j] = j
        j = j + 1
    while i < len(one):
        row = zeros(len(other) + 1)
        row[0] = i + 1
        j = 0
        while j < len(other):
            row[j + 1] = least(least(row[j], above[j + 1]) + 1, above[j] + (0 if one[i] == other[j] else 1))
            j = j + 1
        above = row
        i = i + 1
    return above[len(other)]

def word(seed: int) -> str:
    text: str = ""
    while len(text) < 8 + seed % 9:
        seed = (seed * 75 + 74) % 65537
        text = text + "etaoinsh"[seed % 8]
    return text

words: [str] = None
one: str = ""
other: str = ""
total: int = 0
words = []
while len(words) < 130:
    words = words + [word(len(words) + 1)]
for one in words:
    for other in words:
        total = total + distance(one, other)
print(total)
