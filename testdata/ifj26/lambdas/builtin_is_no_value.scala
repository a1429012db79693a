import ifj26.*

@main def main(): Unit =
  val cut: (Double) => Int = toInt
