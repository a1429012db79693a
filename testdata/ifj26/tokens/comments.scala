import ifj26.*

/* one /* inside */ still */
@main def main(): Unit = // the rest
  print(/* here */ 1) /* over
  two lines */ // and more
      // a line without tokens may be indented anyhow
  print("\n")
