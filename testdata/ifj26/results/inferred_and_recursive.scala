import ifj26.*

def f(n: Int) = f(n)
@main def main(): Unit =
  f(1)
