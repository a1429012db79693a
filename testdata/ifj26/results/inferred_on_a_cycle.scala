import ifj26.*

def f(n: Int) = g(n)
def g(n: Int): Int = f(n)
@main def main(): Unit =
  f(1)
