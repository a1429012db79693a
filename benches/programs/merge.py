# Lists: a merge sort that makes a new list for every half.
def zeroes(count: int) -> [int]:
    half: [int] = None
    if count == 1:
        return [0]
    half = zeroes(count // 2)
    return half + half if count % 2 == 0 else half + half + [0]

def sort(items: [int], start: int, end: int) -> [int]:
    left: [int] = None
    right: [int] = None
    both: [int] = None
    i: int = 0
    j: int = 0
    if end - start == 1:
        return [items[start]]
    left = sort(items, start, (start + end) // 2)
    right = sort(items, (start + end) // 2, end)
    both = left + right
    while i + j < len(both):
        if j == len(right) or i < len(left) and left[i] <= right[j]:
            both[i + j] = left[i]
            i = i + 1
        else:
            both[i + j] = right[j]
            j = j + 1
    return both

numbers: [int] = None
seed: int = 1
i: int = 0
numbers = zeroes(300000)
while i < len(numbers):
    seed = (seed * 75 + 74) % 65537
    numbers[i] = seed
    i = i + 1
numbers = sort(numbers, 0, len(numbers))
print(numbers[1000])
print(numbers[200000])
