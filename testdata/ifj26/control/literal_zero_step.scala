import ifj26.*

@main def main(): Unit =
  for i <- 1 to 2 by 0 do print(i)
