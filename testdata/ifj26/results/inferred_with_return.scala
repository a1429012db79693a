import ifj26.*

def f() =
  return 1
@main def main(): Unit =
  f()
