import ifj26.*

@main def main(): Unit =
  print(1_.5)
