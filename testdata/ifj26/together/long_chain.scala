import ifj26.*

case class Link(value: Int, next: Link | Unit)
def chain(length: Int): Link | Unit =
  var head: Link | Unit = ()
  for n <- 1 to length do head = Link(n, head)
  head
@main def main(): Unit =
  val one = chain(20000)
  print(one == chain(20000)); print(one.toString.length)
