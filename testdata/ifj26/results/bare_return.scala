import ifj26.*

def f(): Int =
  return
@main def main(): Unit =
  f()
