import ifj26.*

def sum(l: List[Int]): Int = if l.toString == "List()" then 0 else l.head + sum(l.tail)
@main def main(): Unit =
  val l = List.range(1, 6)
  print(l.take(2) ++ l.drop(4) ++ l.slice(3, 1) ++ l.slice(-5, 1) ++ l.take(-1) ++ List()); print("\n")
  val doubles: List[Double] = List(1) ++ List(2, 2.5)
  print(doubles); print(List(1, 2.0)(0)); print(sum(l)); print("\n")
  print(l.filter((n: Int) => n != 2).takeWhile((n: Int) => n < 5).dropWhile((n: Int) => n < 3))
  for row <- List((3 to 1 by -1).toList, List.range(0, 7, 3)) do print(row)
  print(List(List(1), List(2)) == List(List(1), List(2)))
