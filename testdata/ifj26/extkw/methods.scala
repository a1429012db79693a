import ifj26.*

extension (n: Int)
  def squared = n * n
  def plus(m: Int): Int = n + m
extension (s: String) def squared(): String = s + s
def squared(n: Int): Int = 0
@main def main(): Unit =
  print(3.squared.plus(1)); print("ab".squared()); print(squared(3))
