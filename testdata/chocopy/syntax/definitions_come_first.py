print(1)
x: int = 1
