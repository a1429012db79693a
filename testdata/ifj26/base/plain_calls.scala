import ifj26.*

def add(a: Int, b: Double): Double =
  return half(-1)
def half(n: Int) = n / 2.0
@main def main(): Unit =
  val sum = add(1, -2.5)
  print(sum)
  print(())
