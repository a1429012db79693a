import ifj26.*
case class Rose(v: Int, kids: List[Rose])
case class Pair(a: Int, b: Rose)

def grow(d: Int, v: Int): Rose = Rose(v, if d == 0 then List() else forest(d, d - 1, v * 3))
def forest(n: Int, d: Int, v: Int): List[Rose] = if n == 0 then List() else List(grow(d, v + n)) ++ forest(n - 1, d, v)
def number(r: Rose, from: Int): Pair =
  var next = from + 1
  var kids: List[Rose] = List()
  for k <- r.kids do
    val p = number(k, next)
    next = p.a
    kids = kids ++ List(p.b)
  Pair(next, Rose(from * 1000 + r.v, kids))
def ack(m: Int, n: Int): Int = if m == 0 then n + 1 else if n == 0 then ack(m - 1, 1) else ack(m - 1, ack(m, n - 1))
def rotate(a: Rose, b: Rose, c: Rose, n: Int): Rose = if n == 0 then Rose(0, List(a, b, c)) else rotate(Rose(n, List(c)), a, b, n - 1)
def twice(f: (Int) => Int, n: Int): Int = f(f(n))
def knot(n: Int): Int = if n > 20 then n - 3 else twice(knot, n + 4) + 1

@main def main(): Unit =
  print(number(grow(3, 1), 0))
  print(s"\n${ack(2, 3)} ${grow(4, 1) == grow(4, 1)} ${grow(4, 1) == grow(4, 2)} ${knot(9)}\n")
  print(rotate(grow(0, 1), grow(0, 2), grow(1, 3), 4))
