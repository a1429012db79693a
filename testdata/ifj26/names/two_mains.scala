import ifj26.*

@main def one(): Unit = ()
@main def two(): Unit = ()
