import ifj26.*

def one(): Int = return 1
@main def main(): Unit =
  print(one())
