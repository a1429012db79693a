import ifj26.*

def f(a: Int, b: Int): Unit = ()
@main def main(): Unit =
  f("a", missing)
