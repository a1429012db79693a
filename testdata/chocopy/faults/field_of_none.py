class Box(object):
    size: int = 0

box: Box = None
print(box.size)
