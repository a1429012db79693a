# Methods: calls through a list of objects of three classes.
class Shape(object):
    width: int = 1

    def area(self: "Shape") -> int:
        return 0

    def grow(self: "Shape", step: int) -> object:
        self.width = (self.width + step) % 100

class Square(Shape):
    def area(self: "Square") -> int:
        return self.width * self.width

class Box(Shape):
    height: int = 3

    def area(self: "Box") -> int:
        return self.width * self.height

class Wedge(Box):
    def area(self: "Wedge") -> int:
        return self.width * self.height // 2

shapes: [Shape] = None
shape: Shape = None
total: int = 0
i: int = 0
shapes = []
while i < 300:
    shapes = shapes + [Square() if i % 3 == 0 else Box() if i % 7 < 3 else Wedge()]
    i = i + 1
i = 0
while i < 15000:
    for shape in shapes:
        shape.grow(i)
        total = (total + shape.area()) % 1000003
    i = i + 1
print(total)
