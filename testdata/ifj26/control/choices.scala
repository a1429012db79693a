import ifj26.*

def sign(n: Int) = if n < 0 then -1 else if n == 0 then 0 else 1.5
def first(n: Int): Int = 1 + (if n > 0 then return n else 2)
@main def main(): Unit =
  var n = 0
  while n < 2 do n = n + 1
  if n == 2 then if n == 3 then print("no") else print("near ")
  val text =
    val inner = toStr(sign(-4))
    if n > 5 then "big"
    else inner
  if n > 0 then print(text) else 5
  print(" "); print(first(7)); print(first(0))
