import ifj26.*

def add(a: Int)(b: Int): Int = a + b
def bare: Int = 1
def empty(): Int = 1
@main def main(): Unit =
  add(1)
  add(1)(2)(3)
  bare()
  empty
