import ifj26.*
def subsets(l: List[String]): List[List[String]] =
  if l == l.take(0) then return List(List())
  val rest = subsets(l.tail)
  var all = rest
  for s <- rest do all = all ++ List(List(l.head) ++ s)
  all

@main def main(): Unit =
  val base = List(1) ++ List(2) ++ List(3)
  val a = base ++ List(4)
  val b = base ++ List(5)
  val c = List(0) ++ base
  val d = List(9) ++ base
  print(s"$base $a $b $c $d ${a ++ a} ${a.tail ++ a.take(1)}\n")
  print(subsets(List("a", "b", "c", "d")))
  val none: List[Double] = List()
  print(s"\n$none ${none ++ none} ${none.take(3)} ${none == none.drop(1)} ${List.range(10, 0, -3)}\n")
  print(none.head)
