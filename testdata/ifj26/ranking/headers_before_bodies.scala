import ifj26.*

@main def main(): Unit =
  print(missing)
def f(): Unit = ()
def f(): Unit = ()
