import ifj26.*
case class V(x: Double, y: Double)
case class Box(u: Unit, ok: Boolean, f: (Int) => Int)
type Any = Int | Double | String | Boolean | Unit | V | List[Int]

extension (v: V)
  def plus(w: V): V = V(v.x + w.x, v.y + w.y)
  def swap = V(v.y, v.x)
  def times(n: Int)(w: V): V = if n == 0 then w else v.plus(v.times(n - 1)(w.swap))

def kind(a: Any): String = a match
  case 0 => "zero"
  case "" => "empty"
  case true => "yes"
  case () => "unit"
  case n: (Int | Double) => s"number $n"
  case V(0.0, y) => s"axis $y"
  case l: List[Int] if l == List(1) => "one"
  case _ => s"other $a"

def noisy(n: Int): Int =
  print(s"<$n>")
  n

def pick(n: Int): (Int) => Int = if n > 0 then noisy else (k: Int) => -k

@main def main(): Unit =
  var v = V(1, 2)
  v = V(v.y, v.x)
  v = v.times(5)(v.swap)
  print(v)
  val all: List[Any] = List(0, 1, 0.0, "", "s", true, false, (), V(0, 3), v, List(1), List(noisy(2), noisy(3)))
  for a <- all do
    print(a)
    print(s" ${kind(a)} ${a == 1} ${a == all(9)}\n")
  val b = Box(print("made"), noisy(1) > noisy(2), pick(noisy(0)))
  val f = b.f
  print(s"$b ${f(4)} ${pick(1)(noisy(8))}")
  val u = if b.ok then print("a") else print("b")
  print(u)
