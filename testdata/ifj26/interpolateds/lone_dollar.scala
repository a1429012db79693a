import ifj26.*

@main def main(): Unit =
  print(s"5 $ each")
