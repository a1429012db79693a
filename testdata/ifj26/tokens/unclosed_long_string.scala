import ifj26.*

@main def main(): Unit =
  print("""open"")
