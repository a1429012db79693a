import ifj26.*

@main def main(): Unit =
  for c <- "text" do print(c)
