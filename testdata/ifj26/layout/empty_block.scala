import ifj26.*

@main def main(): Unit =
  while 1 < 2 do
  print(1)
