import ifj26.*

@main def main(): Unit =
  print(chr(0 - 1))
