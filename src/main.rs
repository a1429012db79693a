//! The `didact` program. The command line itself is in the library, beside what it drives.

#[global_allocator]
static ALLOCATOR: didact::cli::Allocator = didact::cli::Allocator;

fn main() -> std::process::ExitCode {
    didact::cli::main()
}
