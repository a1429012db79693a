total: int = 0
def outer(x: int) -> int:
    def add(n: int):
        nonlocal count
        def deeper():
            global total
            total = total + x
        count = count + n
        deeper()
    count: int = 0
    len: int = 7
    add(2)
    add(len)
    return count
print(outer(5))
print(total)
