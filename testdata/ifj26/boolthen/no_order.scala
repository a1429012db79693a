import ifj26.*

@main def main(): Unit =
  print(true < false)
  print(1 && true)
