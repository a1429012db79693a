import ifj26.*

@main def main(): Unit =
  val number = readInt
