import ifj26.*

type Number = Int | Double
def show(value: Number | String | Unit): String = value match
  case 0 => "zero"
  case n: Int if n < 0 => "negative"
  case n: Number => toStr(n)
  case "" => "empty"
  case s: String => s
  case () => "nothing"
@main def main(): Unit =
  print(show(0.0) + show(-1) + show(2) + show(2.5) + show("") + show("s") + show(()) + " ")
  val widened: Double | String = 1
  print(widened)
  val one: Number = 1
  if one == 1.0 then
    print(readIntMaybe()); print(readDoubleMaybe())
  else
    ()
