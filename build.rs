//! Turns the files under `grammar/` into Rust. The work is done in `src/build/`.

#[path = "src/build/mod.rs"]
mod build;

use std::env;
use std::path::PathBuf;
use std::process::ExitCode;

fn main() -> ExitCode {
    if let Some(outcome) = build::lalrpop_child() {
        return outcome;
    }
    if can_thread() {
        println!("cargo::rustc-cfg=threaded");
    }
    if can_compile_natively() {
        println!("cargo::rustc-cfg=native");
    }
    if setting("CARGO_CFG_TARGET_OS") == "linux"
        && !setting("CARGO_CFG_TARGET_FEATURE").contains("crt-static")
    {
        // Relocating the tables of a position-independent program takes a sixth of a short run.
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
    if setting("CARGO_CFG_TARGET_OS") == "windows" {
        // The main thread gets Linux's 8 MiB, which the limits are tested with, in place of 1 or 2.
        let flag = if setting("CARGO_CFG_TARGET_ENV") == "msvc" { "/STACK:" } else { "-Wl,--stack," };
        println!("cargo::rustc-link-arg-bins={flag}{}", 8 << 20);
    }
    // The tests of the generator's messages run this very program on folders of their own.
    println!("cargo::rustc-env=DIDACT_GENERATOR={}", env::current_exe().unwrap_or_default().display());
    println!("cargo::rerun-if-env-changed=DIDACT_GRAMMARS");
    println!("cargo::rerun-if-env-changed=DIDACT_PLAIN_DISPATCH");
    let mut roots = vec![PathBuf::from("grammar")];
    roots.extend(
        env::split_paths(&env::var_os("DIDACT_GRAMMARS").unwrap_or_default()).filter(|root| root != ""),
    );
    for root in &roots {
        println!("cargo::rerun-if-changed={}", root.display());
    }
    if let Err(mistake) = build::everything(&roots, &PathBuf::from(setting("OUT_DIR"))) {
        mistake.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    }
    ExitCode::SUCCESS
}

fn setting(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// Threaded dispatch needs each handler's last call to become a jump. Rust does not promise that,
/// so it is used only where it is known to happen: optimised, uninstrumented builds on these targets.
fn can_thread() -> bool {
    let flags = setting("CARGO_ENCODED_RUSTFLAGS");
    matches!(setting("OPT_LEVEL").as_str(), "2" | "3")
        && matches!(setting("CARGO_CFG_TARGET_ARCH").as_str(), "x86_64" | "aarch64")
        && setting("CARGO_CFG_TARGET_FAMILY") == "unix"
        && env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none()
        && setting("DIDACT_PLAIN_DISPATCH").is_empty()
        && !["sanitizer", "instrument-coverage", "profile-generate"].iter().any(|flag| flags.contains(flag))
}

/// On AArch64, new code must reach the instruction cache. Linux sees to that when it makes a page executable.
fn can_compile_natively() -> bool {
    let (cpu, system) = (setting("CARGO_CFG_TARGET_ARCH"), setting("CARGO_CFG_TARGET_OS"));
    env::var_os("CARGO_FEATURE_NATIVE").is_some()
        && setting("CARGO_CFG_TARGET_POINTER_WIDTH") == "64"
        && (cpu == "x86_64" || cpu == "aarch64" && system == "linux")
}
