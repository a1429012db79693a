//! The `didact` program. The command line itself is in the library, beside what it drives.

#[path = "cli/allocator.rs"]
mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

fn main() -> std::process::ExitCode {
    didact::cli::main()
}
