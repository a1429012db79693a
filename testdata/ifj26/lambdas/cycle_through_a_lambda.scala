import ifj26.*

def f() = () => g()
def g(): Int =
  f()
  1
@main def main(): Unit =
  g()
