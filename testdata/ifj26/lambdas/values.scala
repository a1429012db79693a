import ifj26.*

def double(n: Int): Int = n * 2
def pick(n: Int): (Int) => Int =
  if n == 0 then
    return double
  else
    return (n: Int) => n - 1
def run(action: () => Unit): Unit = action()
@main def main(): Unit =
  val half: (Int) => Double = (n: Int) => n / 2
  val block = (a: Int, b: Int) =>
    val sum = a + b
    sum * sum
  print(pick(0)(4)); print(pick(1)(4)); print(toStr(half(3))); print(block(1, 2)); print(block)
  run(() => double(1))
