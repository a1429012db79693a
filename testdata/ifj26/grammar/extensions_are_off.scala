import ifj26.*

def one: Int = 1
@main def main(): Unit =
  if 1 < 2 then
    print(1)
  if 1 < 2 then print(1) else print(2)
  val n =
    1
  print(n.toString)
