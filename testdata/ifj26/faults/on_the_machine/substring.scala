import ifj26.*

@main def main(): Unit =
  print(subStr("abc", 2, 9))
