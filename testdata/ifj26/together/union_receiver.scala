import ifj26.*

case class Box(items: List[Int | String], visit: (Int) => String)
extension (value: Int | String) def kind: String = value match
  case _: Int => "int"
  case _: String => "string"
def table: List[(Int) => String] = List((n: Int) => s"<$n>")
@main def main(): Unit =
  val box = Box(List(1, "a"), table(0))
  for item <- box.items do print(item.kind)
  print(1.kind + box.visit(5) + table(0)(6)); print(box)
