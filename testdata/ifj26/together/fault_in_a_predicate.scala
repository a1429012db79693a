import ifj26.*

@main def main(): Unit =
  print(List(1, 0).takeWhile((n: Int) => 1 / n > 0))
