import ifj26.*

case class Point(x: Int, y: Int)
def f(value: Int | Point): Unit = value match
  case "text" => ()
  case d: Double => ()
  case Line(a) => ()
  case Point(x) => ()
  case Point(x, x) => ()
  case n: Int =>
    n = 1
@main def main(): Unit =
  val either: Int | String = 1
  val n: Int = either
  print(either + 1)
