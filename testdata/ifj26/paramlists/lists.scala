import ifj26.*

def next: Int =
  print("n")
  1
def add(a: Int)()(b: Int, c: Int) = a + b + c
@main def main(): Unit =
  print(add(next)()(next, 2))
