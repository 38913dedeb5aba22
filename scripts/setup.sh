# shellcheck shell=bash
# Sourced by ./run, ./test and the other entry points. Installs what is missing and says so, then
# sets `cargo_flags` to the one profile and feature set that they all share: HiGHS takes minutes to
# compile, and each other combination would compile it again.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/workbench

say() { printf 'set-up: %s\n' "$*" >&2; }

# has NAME: a program, or the library that generates the solvers' bindings.
has() {
    if [ "$1" != libclang ]; then
        command -v "$1" >/dev/null || [ -x "/usr/sbin/$1" ]
        return
    fi
    local pattern
    for pattern in "${LIBCLANG_PATH:-/nonexistent}/libclang*" '/usr/lib/llvm-*/lib/libclang.so' '/usr/lib*/libclang.so*' \
        '/Library/Developer/CommandLineTools/usr/lib/libclang.dylib'; do
        compgen -G "$pattern" >/dev/null && return
    done
    return 1
}

# provide NAME:DEBIAN-PACKAGE...: fails where something is missing and cannot be installed.
provide() {
    local pair names=() packages=() as_root=()
    for pair in "$@"; do
        has "${pair%%:*}" || { names+=("${pair%%:*}") && packages+=("${pair#*:}"); }
    done
    [ ${#names[@]} = 0 ] && return
    [ "$(id -u)" = 0 ] || as_root=(sudo -n)
    if has apt-get && "${as_root[@]}" true 2>/dev/null; then
        say "installing ${packages[*]} with apt-get"
        "${as_root[@]}" apt-get update -qq >&2 </dev/null &&
            "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
                apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null </dev/null && return
    fi
    say "missing: ${names[*]}. On Debian or Ubuntu: sudo apt-get install ${packages[*]}"
    return 1
}

find_scip() {
    local manager
    export SCIPOPTDIR=${SCIPOPTDIR:-$cache/scip}
    [ -e "$SCIPOPTDIR/include/scip/scip.h" ] && return
    if [ "$SCIPOPTDIR" != "$cache/scip" ]; then
        say "SCIPOPTDIR is $SCIPOPTDIR, which has no include/scip/scip.h"
        return 1
    fi
    for manager in micromamba mamba conda; do
        has "$manager" || continue
        say "installing SCIP 10 from conda-forge into $SCIPOPTDIR with $manager"
        "$manager" create -y -q -p "$SCIPOPTDIR" --override-channels -c conda-forge scip=10 >&2 </dev/null && return
    done
    return 1
}

if ! has cargo; then
    say "missing: cargo. Install Rust 1.95 or later with rustup."
    exit 2
fi
if ! provide cmake:cmake make:make c++:g++ libclang:libclang-dev; then
    say "on Fedora: sudo dnf install cmake make gcc-c++ clang-devel; on macOS: xcode-select --install, brew install cmake"
    exit 2
fi

cargo_flags=(--release --locked --manifest-path "$root/Cargo.toml")
if find_scip; then
    cargo_flags+=(--features scip)
else
    unset SCIPOPTDIR
    say "going on with HiGHS alone. For SCIP, install micromamba, mamba or conda and run this again, or set SCIPOPTDIR."
fi
[ -d "${CARGO_TARGET_DIR:-$root/target}/release" ] || say "the first build compiles HiGHS, which takes several minutes"
