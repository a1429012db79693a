import ifj26.*

@main def main(): Unit =
  val none = List(1).tail
  print(none.head)
