import ifj26.*

@main def main(): Unit =
  print(3.toInt)
  print("a".lenght)
