import ifj26.*

@main def main(): Unit =
  val n = toInt(007) + 1
