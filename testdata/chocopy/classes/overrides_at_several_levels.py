class Top(object):
    def name(self: "Top") -> str:
        return "top"
class Plain(Top):
    pass
class Left(Plain):
    def name(self: "Left") -> str:
        return "left"
class Right(Top):
    def name(self: "Right") -> str:
        return "right"
class Quiet(Left):
    pass
class Low(Quiet):
    def name(self: "Low") -> str:
        return "low"

top: Top = None
plain: Plain = None
for top in [Top(), Plain(), Left(), Right(), Quiet(), Low()]:
    print(top.name())
for plain in [Plain(), Left(), Quiet(), Low()]:
    print(plain.name())
