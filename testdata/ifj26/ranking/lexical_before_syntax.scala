import ifj26.*

@main def main(): Unit =
  val n = 99999999999999999999
  val = 1
