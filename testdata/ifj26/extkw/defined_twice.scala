import ifj26.*

extension (n: Int) def f: Int = 1
extension (m: Int) def f: Int = 2
@main def main(): Unit =
  ()
