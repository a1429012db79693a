# Reads an expression from each line, parses it into objects, and evaluates it.

class Node(object):
    def value(self: "Node") -> int:
        return 0
    def show(self: "Node") -> str:
        return "?"

class Number(Node):
    digits: str = ""
    amount: int = 0
    def value(self: "Number") -> int:
        return self.amount
    def show(self: "Number") -> str:
        return self.digits

class Operation(Node):
    sign: str = ""
    left: Node = None
    right: Node = None
    def value(self: "Operation") -> int:
        if self.sign == "+":
            return self.left.value() + self.right.value()
        elif self.sign == "-":
            return self.left.value() - self.right.value()
        elif self.sign == "*":
            return self.left.value() * self.right.value()
        return self.left.value() // self.right.value()
    def show(self: "Operation") -> str:
        return "(" + self.left.show() + " " + self.sign + " " + self.right.show() + ")"

def find(letters: str, letter: str) -> int:
    at: int = 0
    while at < len(letters):
        if letters[at] == letter:
            return at
        at = at + 1
    return -1

# Recursive descent. The nested functions share the place in the line.
def parse(text: str) -> Node:
    at: int = 0
    def peek() -> str:
        nonlocal at
        while text[at] == " ":
            at = at + 1
        return text[at]
    def take() -> str:
        nonlocal at
        at = at + 1
        return text[at - 1]
    def atom() -> Node:
        inner: Node = None
        number: Number = None
        if peek() == "(":
            take()
            inner = chain("+-")
            take()
            return inner
        number = Number()
        while find("0123456789", peek()) >= 0:
            number.amount = number.amount * 10 + find("0123456789", peek())
            number.digits = number.digits + take()
        return number
    def operand(signs: str) -> Node:
        return chain("*/") if signs == "+-" else atom()
    def chain(signs: str) -> Node:
        tree: Node = None
        parent: Operation = None
        tree = operand(signs)
        while find(signs, peek()) >= 0:
            parent = Operation()
            parent.left = tree
            parent.sign = take()
            parent.right = operand(signs)
            tree = parent
        return tree
    return chain("+-")

line: str = ""
expression: Node = None
line = input()
while len(line) > 0:
    expression = parse(line)
    print(expression.show() + " is")
    print(expression.value())
    line = input()
