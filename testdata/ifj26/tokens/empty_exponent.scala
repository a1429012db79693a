import ifj26.*

@main def main(): Unit =
  print(3e+)
