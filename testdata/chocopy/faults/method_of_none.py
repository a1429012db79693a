class A(object):
    def m(self: "A", n: object):
        pass
a: A = None
a.m(print("never"))
