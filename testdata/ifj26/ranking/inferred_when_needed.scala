import ifj26.*

@main def main(): Unit =
  print(later())
  print(missing)
def later() =
  val n = 1
  n = 2
