import ifj26.*

extension (d: Double) def half: Double = d / 2
@main def main(): Unit =
  print(half)
  print(4.half)
