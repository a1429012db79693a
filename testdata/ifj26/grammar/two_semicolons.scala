import ifj26.*

@main def main(): Unit =
  print(1);; print(2)
