import ifj26.*

def f(n: Int): Unit = ()
@main def main(): Unit =
  f(1.5)
  f()
  print(strLength(1))
