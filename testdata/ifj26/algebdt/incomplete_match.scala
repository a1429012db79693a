import ifj26.*

def f(value: Int | String): Int = value match
  case n: Int => n
  case s: String if s == "" => 0
@main def main(): Unit =
  f(1)
