def f(n: int) -> int:
	if n > 1:
		return 1

# a comment may stand anywhere
        elif n > 0:
                 return 2
        else:
         return 3
print(f(2) + f(1) + f(0))
print(1if True else 2)
print("tab\t\"quote\" \\n")
