x: int = 2147483648
y: int = 007
s: str = 'a'
while True:
    break
