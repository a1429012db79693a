import ifj26.*

@main def main(): Unit =
  def inner(): Int = 1
