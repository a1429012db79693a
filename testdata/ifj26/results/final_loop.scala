import ifj26.*

def f(): Int =
  while 1 < 2 do
    return 1
@main def main(): Unit =
  f()
