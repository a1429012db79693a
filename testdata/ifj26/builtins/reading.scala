import ifj26.*

@main def main(): Unit =
  print(readLine())
  var n = 0
  while n < 4 do
    print(readInt()); print(" ")
    n = n + 1
  while n < 9 do
    print(toStr(readDouble()) + " ")
    n = n + 1
  print(readLine() + "|" + readLine() + "|"); print(readInt())
