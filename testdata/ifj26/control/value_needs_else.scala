import ifj26.*

@main def main(): Unit =
  val n = if true then 1
