print("ab"[2])
