import ifj26.*

def log(n: Int): Int =
  print(n)
  n
def f(n: Int): Int =
  var total = 0
  while (if total > 20 then return -1 else total < n) do
    total = log(1) + (if n == 3 then return log(7) else total) + log(2)
  List(log(4), if n == 1 then return 5 else 6)(1)
@main def main(): Unit =
  print(s" ${f(3)} ${f(1)} ${f(2)} ${f(99)}")
