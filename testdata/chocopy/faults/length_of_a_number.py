o: object = 5
print(len(o))
