// Makes ten million records and ten million lists, and drops each at once.
import ifj26.*

case class Point(x: Int, y: Int)
@main def main(): Unit =
  var total = 0
  for i <- 0 until 10000000 do
    val point = Point(i, 1)
    val points = List(point, point)
    total = total + points.tail.head.y
  print(s"$total\n")
