// Reads exam marks, one to a line, and draws their histogram: lists, lambdas and extension methods.
import ifj26.*

extension (text: String)
  def times(n: Int): String = if n <= 0 then "" else text + text.times(n - 1)

// A lambda sees no variable around it, so the bound is passed along.
def select(marks: List[Int], bound: Int, keep: (Int, Int) => Boolean): List[Int] =
  var kept: List[Int] = List()
  for mark <- marks do
    if keep(mark, bound) then kept = kept ++ List(mark)
  return kept

def sorted(marks: List[Int]): List[Int] =
  if count(marks) < 2 then return marks
  val lower = select(marks.tail, marks.head, (a: Int, b: Int) => a < b)
  val upper = select(marks.tail, marks.head, (a: Int, b: Int) => a >= b)
  return sorted(lower) ++ List(marks.head) ++ sorted(upper)

def count(marks: List[Int]): Int =
  var n = 0
  for mark <- marks do n = n + 1
  return n

def readMarks(): List[Int] = readIntMaybe() match
  case mark: Int => List(mark) ++ readMarks()
  case _ => List()

@main def main(): Unit =
  val marks = sorted(readMarks())
  print(s"marks:  $marks\n")
  print(s"failed: ${marks.takeWhile((mark: Int) => mark < 50)}\n")
  if count(marks) > 0 then print(s"median: ${marks(count(marks) / 2)}\n\n")
  for tens <- List.range(9, 0, -1) do
    val band = select(marks, tens, (mark: Int, n: Int) => mark / 10 == n)
    val bar = "###".times(count(band))
    print(s"${tens}0-${tens}9 |$bar\n")
