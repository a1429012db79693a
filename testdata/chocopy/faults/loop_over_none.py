a: [int] = None
n: int = 0
for n in a:
    pass
