# Objects in a list: a hash table with chains, whose keys are strings.
class Entry(object):
    key: str = ""
    count: int = 0
    next: "Entry" = None

def position(key: str) -> int:
    digits: str = "0123456789"
    code: int = 0
    letter: str = ""
    i: int = 0
    for letter in key:
        i = 0
        while digits[i] != letter:
            i = i + 1
        code = (code * 31 + i) % 4096
    return code

def text(number: int) -> str:
    return "0123456789"[number] if number < 10 else text(number // 10) + text(number % 10)

def note(key: str) -> int:
    at: int = 0
    entry: Entry = None
    at = position(key)
    entry = buckets[at]
    while not (entry is None) and entry.key != key:
        entry = entry.next
    if entry is None:
        entry = Entry()
        entry.key = key
        entry.next = buckets[at]
        buckets[at] = entry
    entry.count = entry.count + 1
    return entry.count

buckets: [Entry] = None
seed: int = 1
total: int = 0
i: int = 0
buckets = [None]
while len(buckets) < 4096:
    buckets = buckets + buckets
while i < 300000:
    seed = (seed * 75 + 74) % 65537
    total = total + note(text(seed % 20000))
    i = i + 1
print(total)
