import ifj26.*

def one(): Int = 1
@main def main(): Unit =
  val f = one
