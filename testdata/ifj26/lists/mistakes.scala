import ifj26.*

@main def main(): Unit =
  val empty = List()
  val mixed = List(1, "a")
  val ints = List(1)
  val doubles: List[Double] = ints
  print(ints ++ List("a"))
  print(ints(1.5))
  print(ints.length)
