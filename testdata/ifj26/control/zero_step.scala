import ifj26.*

@main def main(): Unit =
  val none = 0
  for i <- 2 to 1 by none do print(i)
