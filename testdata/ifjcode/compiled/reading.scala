import ifj26.*
def reverse(s: String): String = if s == "" then "" else (if s.length > 1 then reverse(subStr(s, 1, s.length)) else "") + subStr(s, 0, 1)

def upper(s: String): String =
  var r = ""
  for i <- 0 until s.length do
    val c = ord(s, i)
    r = r + chr(if c >= 97 && c <= 122 then c - 32 else c)
  r

@main def main(): Unit =
  print(List(readIntMaybe(), readIntMaybe(), readIntMaybe()))
  print(List(readDoubleMaybe(), readDoubleMaybe()))
  print(s"${readBoolean()} ${readInt()} ${readDouble()}\n")
  var line = readLine()
  while line != "" do
    print(s"[${upper(reverse(line))}]")
    line = readLine()
  print(s"${readInt()} ${readDouble()} ${readIntMaybe()} ${ord("", 0)} ${ord("a", -1)}")
  print(chr(128))
