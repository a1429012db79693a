import ifj26.*

def f(a: Int, a: Int): Unit = ()
def f(): Unit = ()
@main def main(): Unit =
  val n = 1
  var n = 2
