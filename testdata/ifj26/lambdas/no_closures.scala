import ifj26.*

@main def main(): Unit =
  val outer = 1
  val f = (n: Int) => n + outer
