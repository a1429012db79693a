import ifj26.*

def dropped(): Unit =
  if 1 < 2 then
    return "dropped"
  else
    return
def widened(): Double =
  return 1
  2
def early(n: Int) = late(n) + 1
def late(n: Int) = n * 2
def quiet(n: Int) =
  if n < 0 then
    print("-")
  else
    val unused = n
@main def main(): Unit =
  print(dropped()); print(toStr(widened())); print(early(2)); print(quiet(-1))
