import ifj26.*

@main def main(): Unit =
  val base = List(1, 2) ++ List(3, 4)
  val one = base ++ List(5)
  val other = base ++ List(6)
  val front = List(0) ++ base
  val otherFront = List(9) ++ base
  val cut = one.take(2) ++ List(7)
  print(List(base, one, other, front, otherFront, cut, one ++ one))
