import ifj26.*

def by(to: Int, until: Int): Int = to + until
@main def main(): Unit =
  val __ = 1
  val s = by(__, 2)
  val ifj26 = s
  print(ifj26)
