import ifj26.*

@main def main(n: Int): Unit = ()
