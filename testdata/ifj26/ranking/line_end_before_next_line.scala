import ifj26.*

@main def main(): Unit =
  val n =
  # 1
