import ifj26.*

@main def main(): Unit =
  print(List.range(1, 2, 0))
