import ifj26.*

@main def main(): Unit =
  while 1 < 0 do
    val inner = 1
  print(inner)
  missing()
  val n: Integer = 1
