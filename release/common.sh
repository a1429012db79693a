# What release/build and release/try share. They read it from the root of the checkout.

systems=(linux-x86_64 linux-aarch64 windows-x86_64)
version=$(sed -n '0,/^version = /s/^version = "\(.*\)"/\1/p' Cargo.toml)
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
dist=$target/dist

fail() {
    echo "error: $*" >&2
    exit 1
}

need() {
    command -v "$1" >/dev/null || fail "\`$1\` is missing; Debian has it in the package $2"
}

triple_of() {
    case $1 in
        linux-*) echo "${1#*-}-unknown-linux-gnu" ;;
        windows-*) echo "${1#*-}-pc-windows-gnu" ;;
    esac
}

program_of() {
    if [[ $1 == *windows* ]]; then echo didact.exe; else echo didact; fi
}

archive_of() {
    if [[ $1 == windows-* ]]; then echo "didact-$version-$1.zip"; else echo "didact-$version-$1.tar.gz"; fi
}

# Sets `chosen` from a script's arguments. The script has set `usage`.
choose_systems() {
    local name system
    chosen=()
    for name in "$@"; do
        if [[ $name == -h || $name == --help ]]; then
            echo "$usage"
            exit 0
        fi
        for system in "${systems[@]}"; do
            if [[ $name == "$system" || $name == "$(triple_of "$system")" ]]; then
                [[ " ${chosen[*]} " == *" $system "* ]] || chosen+=("$system")
                continue 2
            fi
        done
        printf 'error: there is no system `%s`\n%s\n' "$name" "$usage" >&2
        exit 64
    done
    [ $# -gt 0 ] || chosen=("${systems[@]}")
}
