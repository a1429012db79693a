import ifj26.*

@main def main(): Unit =
  val numbers = List(1, 2)
  print("before\n")
  print(numbers(2))
