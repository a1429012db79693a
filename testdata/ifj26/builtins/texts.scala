import ifj26.*

@main def main(): Unit =
  print(toStr(0.375) + " " + toStr(0.625) + " " + toStr(-0.0) + " " + toStr(()) + " " + toStr(1e22) + "\n")
  val huge = 1e308 * 10
  print(huge); print(" " + toStr(-huge) + " "); print(0.75); print("\n")
  print(subStr("hello", 1, 3) + subStr("hello", 4, 4) + chr(ord("A", 0) + 1))
  print(ord("A", 1)); print(ord("A", -1)); print(toInt(-2.9)); print(strLength("abc"))
