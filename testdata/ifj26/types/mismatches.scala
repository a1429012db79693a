import ifj26.*

@main def main(): Unit =
  val n: Int = 1.0
  var s = "a"
  s = 1
  print("a" + 1)
  while n do
    print(-s)
