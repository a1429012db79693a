import ifj26.*

def sign(n: Int): Int =
 if n < 0 then
          return -1
 else
   if n == 0 then
    return 0
   else
    return 1
@main
def main(): Unit =
     print(sign(
       -5,
      )); print(sign(5));
     -1
