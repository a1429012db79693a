import ifj26.*

def f(value: List[Int] | List[String]): Int = value match
  case _: List[Int] => 1
  case _ => 2
@main def main(): Unit =
  f(List(1).take(1))
