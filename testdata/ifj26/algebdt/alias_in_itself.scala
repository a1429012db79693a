import ifj26.*

type A = B | Int
type B = A | String
@main def main(): Unit =
  ()
