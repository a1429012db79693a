class Animal(object):
    legs: int = 4
    tag: object = "none"
    def __init__(self: "Animal"):
        self.legs = self.legs + 0
    def sound(self: Animal) -> str:
        return "..."
    def speak(self: "Animal", times: int) -> "Animal":
        while times > 0:
            print(self.sound())
            times = times - 1
        return self
class Bird(Animal):
    def __init__(self: "Bird"):
        self.legs = 2
    def sound(self: "Bird") -> str:
        return "tweet"
class Crow(Bird):
    def sound(self: "Crow") -> str:
        return "caw"
class Dog(Animal):
    pass
a: Animal = None
o: object = None
for a in [Bird(), Crow(), Dog()]:
    print(a.speak(1).legs)
print(a.tag)
a = Crow()
a.legs = 9
o = a
o.__init__()
(1).__init__()
print(a.legs)
print(o is a)
print(object() is object())
