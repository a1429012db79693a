import ifj26.*

@main def main(): Unit =
  print(1__000 + 00 + 0_0); print(" ")
  print(toStr(.5 + 1e2 + 2.5E-1 + 3d + 007.5 + 1e0_1D)); print(" ")
  print(9223372036854775807); print("\n")
