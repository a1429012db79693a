import ifj26.*

@mainly def main(): Unit = ()
