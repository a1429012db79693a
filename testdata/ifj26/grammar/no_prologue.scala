@main def main(): Unit = ()
