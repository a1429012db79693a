import ifj26.*

@main def main(): Unit =
  /* one
  */ print(1)
