//! Turns the files under `grammar/` into Rust. The work is done in `src/generate/`.

use std::env;

fn main() {
    if can_thread() {
        println!("cargo::rustc-cfg=threaded");
    }
    println!("cargo::rerun-if-changed=build.rs");
}

/// Threaded dispatch needs each handler's last call to become a jump. Rust does not promise that,
/// so it is used only where it is known to happen: optimised, uninstrumented builds on these targets.
fn can_thread() -> bool {
    let setting = |name: &str| env::var(name).unwrap_or_default();
    let flags = setting("CARGO_ENCODED_RUSTFLAGS");
    matches!(setting("OPT_LEVEL").as_str(), "2" | "3")
        && matches!(setting("CARGO_CFG_TARGET_ARCH").as_str(), "x86_64" | "aarch64")
        && setting("CARGO_CFG_TARGET_FAMILY") == "unix"
        && env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none()
        && !["sanitizer", "instrument-coverage", "profile-generate"].iter().any(|flag| flags.contains(flag))
}
