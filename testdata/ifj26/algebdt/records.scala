import ifj26.*

def total(tree: Tree): Double = tree match
  case Leaf(0) => 100
  case Leaf(weight) => weight
  case Fork(left, right) => total(left) + total(right)
type Tree = Leaf | Fork
case class Leaf(weight: Double)
case class Fork(left: Tree, right: Tree)
@main def main(): Unit =
  val tree = Fork(Leaf(1), Fork(Leaf(0), Leaf(2.5)))
  print(tree); print(toStr(total(tree)))
  if tree.left != Leaf(1) then
    print("differ")
  else
    print(Leaf(3).weight)
