import ifj26.*

@main def main(): Unit =
  print(List(1).tail.head)
