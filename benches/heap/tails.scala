// Sums a list by recursion on its tail, a hundred times. The benchmark changes the length.
import ifj26.*

def sum(items: List[Int], left: Int): Int =
  if left == 0 then 0 else items.head + sum(items.tail, left - 1)
@main def main(): Unit =
  val length = 100000
  val items = List.range(0, length)
  var total = 0
  for round <- 1 to 100 do total = total + sum(items, length)
  print(total)
