o: object = None
numbers: [int] = None
rows: [[int]] = None
things: [object] = None
i: int = 0
numbers = [1, 2] + [3]
rows = [numbers, None, []]
things = [1] + ["two", "three"]
i = numbers[i] = 2
for o in things + [True]:
    print(o)
print(numbers[2])
o = rows
print(len(o) + len(rows[2]) + len("abc"[1]))
for i in numbers:
    numbers[2] = 5
print(i)
print(-7 // 2 * 10 + 7 % -2)
print(2147483647 + 1)
print(str() == "" and not bool() and int() == 0)
