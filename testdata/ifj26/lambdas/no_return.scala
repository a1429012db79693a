import ifj26.*

@main def main(): Unit =
  val f = (n: Int) =>
    return n
