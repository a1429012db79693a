import ifj26.*

def f(): Int =
  if 1 < 2 then
    1
  else
    2
@main def main(): Unit =
  f()
