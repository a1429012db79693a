import ifj26.*

@main def main(): Unit =
  val name = "world"
  val n = 2
  print(s"hello $name, $$${n * 1.5}\t${s"<${"x" + name}>"}$n$n\n")
  print(s"""a "quote" ${n +
  1}\n"""")
