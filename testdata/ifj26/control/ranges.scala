import ifj26.*

def step(): Int =
  print("s")
  -2
@main def main(): Unit =
  for i <- 1 to 3 do print(i)
  for i <- 3 until 0 by step() do print(i)
  for _ <- 5 to 1 do print("never")
  for i <- (0 until 10 by 3) if i > 0 if i < 9 do print(i)
  for
    i <- 1 to 6
    if i / 2 * 2 == i
  do
    val i = "."
    print(i)
  val top = 9223372036854775807
  for i <- top - 1 to top do print("+")
  for i <- top - 3 to top by 2 do print("*")
