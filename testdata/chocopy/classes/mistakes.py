class Late(Early):
    pass
class Early(object):
    size: int = 0
    def get(self: "Early") -> int:
        return 1
    def lost() -> int:
        return 1
class Child(Early):
    size: int = 1
    def get(self: "Child") -> bool:
        return True
    def __init__(self: "Child", n: int):
        pass
class Number(int):
    pass
e: Early = None
print(e.sise)
e.get = 1
e = Early(1)
