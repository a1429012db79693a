import ifj26.*

def one(): Int = 1
@main def main(): Unit =
  val g = one
  val h: () => Double = one
  val k = () => 1
  while k == k do
    ()
