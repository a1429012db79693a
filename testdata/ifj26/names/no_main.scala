import ifj26.*

def main(): Unit = ()
