import ifj26.*

print(1)
