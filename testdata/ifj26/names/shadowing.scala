import ifj26.*

def twice(n: Int): Int =
  val n = n * 2
  n
def chr(n: Int): String = "mine"
@main def main(): Unit =
  val n = 1
  if n < 2 then
    val n = toStr(n + twice(3))
    print(n)
  else
    ()
  print(n); print(chr(65))
