import ifj26.*

@main def main(): Unit =
  print("before\n")
  print(subStr("", 0, 0))
