import ifj26.*

@main def main(): Unit =
  print("a\tb\\\"\n")
  print("""one "two"
  \n three""""")
  print("\n")
