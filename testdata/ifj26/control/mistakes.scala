import ifj26.*

@main def main(): Unit =
  val mixed = if true then 1 else "a"
  for i <- 1 to 2.5 do i = 1
  for c <- 5 do print(c)
  for c <- "text" do print(c)
  val range = (1 to 3)
