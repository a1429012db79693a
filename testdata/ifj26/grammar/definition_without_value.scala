import ifj26.*

@main def main(): Unit =
  var n: Int
