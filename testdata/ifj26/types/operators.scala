import ifj26.*

def half(x: Double): Double = x / 2
@main def main(): Unit =
  print(-7 / 2); print(" "); print(toStr(half(3) + 1)); print(" "); print(-(0.0)); print(" ")
  val unit = print("a" + "b")
  if unit == () then
    print(unit)
  else
    print("no")
  if "ab" < "abc" then
    print(2 * 1.5)
  else
    ()
