# Equal strings of each length up to 40, and each with one letter changed or added.
def spell(length: int, changed: int) -> str:
    text: str = ""
    while len(text) < length:
        text = text + ("b" if len(text) == changed else "a")
    return text

length: int = 0
changed: int = 0
equal: int = 0
unequal: int = 0
while length <= 40:
    changed = -1
    while changed < length:
        if spell(length, -1) == spell(length, changed):
            equal = equal + 1
        if spell(length, changed) != spell(length + 1, changed):
            unequal = unequal + 1
        changed = changed + 1
    if spell(length, -1) == "abc"[0]:
        print(length)
    length = length + 1
print(equal)
print(unequal)
