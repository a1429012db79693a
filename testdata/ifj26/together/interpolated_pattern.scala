import ifj26.*

@main def main(): Unit =
  val name = readLine()
  name match
    case s"$name" => print(1)
    case _ => print(2)
