import ifj26.*

def loud(b: Boolean): Boolean =
  print("!")
  b
@main def main(): Unit =
  val less = 1 < 2 == true
  print(less && !false); print(false && loud(true)); print(true || loud(false))
  if readBoolean() then
    print("T")
  if readBoolean() then
    print("x")
  else if readBoolean() then
    print("y")
  else
    print("F")
