// Reads a number, and writes its factorial.
import ifj26.*

def factorial(n: Int): Int =
  if n < 2 then
    return 1
  else
    return n * factorial(n - 1)

@main def main(): Unit =
  print(factorial(readInt()))
