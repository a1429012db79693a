import ifj26.*

@main def main(): Unit =
  while 1 < 2 < 3 do
    print(1)
