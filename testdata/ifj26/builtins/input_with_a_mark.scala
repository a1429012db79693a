import ifj26.*

@main def main(): Unit =
  print(readInt())
  print(readInt())
