import ifj26.*

@main def main(): Unit =
  print(s"${1 +
    2}")
