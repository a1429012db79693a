import ifj26.*

@main def main(): Unit =
  val step = 0
  for i <- 1 to 3 by step do print(i)
