s: str = ""
s = input()
while s != "":
    print(len(s))
    s = input()
