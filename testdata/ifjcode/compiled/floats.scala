import ifj26.*
def show(x: Double): Unit =
  print(x.floor)
  print(s" ${x.floor} $x ")
  print(-x)
  print("\n")

@main def main(): Unit =
  val inf = 1e308 * 10
  for x <- List(0.0, -0.0, 0.5, -0.5, -0.001, 0.375, 0.625, 2.0, -2.0, 4503599627370495.5, -4503599627370495.5, 1e19, -9223372036854775808.0, 1e25, 5e-324, -5e-324, inf, -inf, inf - inf) do show(x)
  val nan = inf - inf
  print(s"${nan == nan} ${nan <= nan} ${List(nan) == List(nan)} ${(-2.7).toInt} ${-7 / 2} ${7 / -2}\n")
  print(1.0 / (inf - inf == 0.0).toString.length)
  print(1.0 / -0.0)
