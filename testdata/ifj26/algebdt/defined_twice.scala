import ifj26.*

case class Pair(a: Int, a: Int)
type Pair = Int
def Pair(): Unit = ()
@main def main(): Unit =
  ()
