# Objects: builds and walks binary trees, one of which lives long.
class Tree(object):
    left: "Tree" = None
    right: "Tree" = None

    def size(self: "Tree") -> int:
        if self.left is None:
            return 1
        return 1 + self.left.size() + self.right.size()

def grow(depth: int) -> Tree:
    tree: Tree = None
    tree = Tree()
    if depth > 0:
        tree.left = grow(depth - 1)
        tree.right = grow(depth - 1)
    return tree

old: Tree = None
total: int = 0
turn: int = 0
old = grow(16)
while turn < 600:
    total = total + grow(11).size()
    turn = turn + 1
print(total + old.size())
