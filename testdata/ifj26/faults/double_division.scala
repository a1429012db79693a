import ifj26.*

@main def main(): Unit =
  val unused = 1.0 / 0
