# Objects and methods: differentiates a term several times, and evaluates the result.
class Term(object):
    def value(self: "Term", x: int) -> int:
        return x

    def slope(self: "Term") -> "Term":
        return number(1)

class Number(Term):
    amount: int = 0

    def value(self: "Number", x: int) -> int:
        return self.amount

    def slope(self: "Number") -> Term:
        return number(0)

class Sum(Term):
    left: Term = None
    right: Term = None

    def of(self: "Sum", left: Term, right: Term) -> Term:
        self.left = left
        self.right = right
        return self

    def value(self: "Sum", x: int) -> int:
        return (self.left.value(x) + self.right.value(x)) % 10007

    def slope(self: "Sum") -> Term:
        return Sum().of(self.left.slope(), self.right.slope())

class Product(Sum):
    def value(self: "Product", x: int) -> int:
        return self.left.value(x) * self.right.value(x) % 10007

    def slope(self: "Product") -> Term:
        return Sum().of(Product().of(self.left.slope(), self.right), Product().of(self.left, self.right.slope()))

def number(amount: int) -> Term:
    term: Number = None
    term = Number()
    term.amount = amount
    return term

def polynomial(degree: int, seed: int) -> Term:
    if degree == 0:
        return number(seed)
    return Sum().of(Product().of(polynomial(degree - 1, seed + 1), Term()), number(seed))

total: int = 0
i: int = 0
while i < 2000:
    total = total + polynomial(6, i).slope().slope().slope().value(i)
    i = i + 1
print(total)
