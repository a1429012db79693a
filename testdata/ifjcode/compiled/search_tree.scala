import ifj26.*
case class Leaf()
case class Node(left: Tree, key: Int, name: String, right: Tree)
type Tree = Leaf | Node

def insert(t: Tree, k: Int): Tree = t match
  case Leaf() => Node(Leaf(), k, s"n$k", Leaf())
  case Node(l, key, n, r) if k < key => Node(insert(l, k), key, n, r)
  case Node(l, key, n, r) if k > key => Node(l, key, n, insert(r, k))
  case _ => t

def keys(t: Tree): List[Int] = t match
  case Leaf() => List()
  case n: Node => keys(n.left) ++ List(n.key) ++ keys(n.right)

def mirror(t: Tree): Tree = t match
  case Node(l, k, n, r) => Node(mirror(r), k, n, mirror(l))
  case _: Leaf => t

def height(t: Tree): Int = t match
  case Leaf() => 0
  case Node(l, _, _, r) =>
    val a = height(l)
    val b = height(r)
    1 + (if a > b then a else b)

@main def main(): Unit =
  var t: Tree = Leaf()
  var x = 7
  for i <- 1 to 40 do
    x = x * 31 + 11
    x = x - x / 101 * 101
    t = insert(t, x - 50)
    if i == 4 then print(s"$t\n")
  print(s"${keys(t)}\n${keys(mirror(t)).take(5)}\n${height(t)} ${t == mirror(mirror(t))} ${t == mirror(t)}\n")
