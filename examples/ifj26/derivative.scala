// Symbolic derivatives, with case classes, a union and pattern matching.
import ifj26.*

type Term = Num | X | Sum | Product
case class Num(value: Int)
case class X(power: Int)
case class Sum(left: Term, right: Term)
case class Product(left: Term, right: Term)

// These two build a term, and simplify it as they do.
def plus(a: Term, b: Term): Term =
  if a == Num(0) then return b
  if b == Num(0) then return a
  return Sum(a, b)

def times(a: Term, b: Term): Term =
  if a == Num(0) || b == Num(1) then return a
  if b == Num(0) || a == Num(1) then return b
  return Product(a, b)

def derive(term: Term): Term = term match
  case Num(_) => Num(0)
  case X(1) => Num(1)
  case X(n) => times(Num(n), X(n - 1))
  case Sum(a, b) => plus(derive(a), derive(b))
  case Product(a, b) => plus(times(derive(a), b), times(a, derive(b)))

def factor(term: Term): String = term match
  case Sum(_, _) => s"(${show(term)})"
  case _ => show(term)

def show(term: Term): String = term match
  case Num(n) => s"$n"
  case X(1) => "x"
  case X(n) => s"x^$n"
  case Sum(a, b) => s"${show(a)} + ${show(b)}"
  case Product(a, b) => s"${factor(a)} * ${factor(b)}"

def report(term: Term): Unit =
  print(s"f(x)  = ${show(term)}\n")
  print(s"f'(x) = ${show(derive(term))}\n\n")

@main def main(): Unit =
  report(Sum(X(3), Sum(Product(Num(5), X(1)), Num(7))))
  report(Product(Sum(X(1), Num(1)), Sum(X(2), Num(4))))
  report(Product(X(4), Sum(X(2), X(1))))
