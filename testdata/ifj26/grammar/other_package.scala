import ifj25.*
@main def main(): Unit = ()
