import ifj26.*

@main def main(): Unit =
  val smaller = 1 < 2
  print(missing)
