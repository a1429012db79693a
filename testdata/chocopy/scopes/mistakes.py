x: int = 0
len: int = 1
def f(A: int):
    nonlocal x
    global missing
    pass
def g():
    x = 1
    for x in [1]:
        pass
def f():
    pass
class A(object):
    pass
g = f
return
