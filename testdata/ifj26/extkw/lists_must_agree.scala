import ifj26.*

extension (n: Int)
  def bare: Int = n
  def empty(): Int = n
@main def main(): Unit =
  print(1.bare())
  print(1.empty)
