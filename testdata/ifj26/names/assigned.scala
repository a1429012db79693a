import ifj26.*

def f(n: Int): Unit =
  n = 1
  val m = 1
  m = 2
  f = 3
  nowhere = 4
@main def main(): Unit =
  f(1)
