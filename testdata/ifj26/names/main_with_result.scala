import ifj26.*

@main def main() = 1
