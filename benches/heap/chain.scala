// Compares and prints chains of a million records, and drops them so that they are collected.
import ifj26.*

type Chain = Link | Unit
case class Link(value: Int, next: Chain)
def chain(length: Int): Chain =
  var first: Chain = ()
  for i <- 0 until length do first = Link(i, first)
  first
@main def main(): Unit =
  for round <- 1 to 3 do
    val one = chain(1000000)
    if one == chain(1000000) then print(s"${strLength(toStr(one))}\n")
