import ifj26.*

@main def main(): Unit =
  print(-1.5.floor.toString + " " + 2.9.toInt.toString.length.toString + ().toString + "abc".length.toString)
