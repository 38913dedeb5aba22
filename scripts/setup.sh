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

has_scip() { [ -e "$SCIPOPTDIR/include/scip/scip.h" ]; }

# docs/install.md says why SCIP gets the reference BLAS.
find_scip() {
    local manager packages=(scip=10 'libblas=*=*netlib')
    export SCIPOPTDIR=${SCIPOPTDIR:-$cache/scip}
    if [ "$SCIPOPTDIR" != "$cache/scip" ]; then
        has_scip && return
        say "SCIPOPTDIR is $SCIPOPTDIR, which has no include/scip/scip.h"
        return 1
    fi
    has_scip && compgen -G "$SCIPOPTDIR/conda-meta/libblas-*netlib.json" >/dev/null && return
    for manager in micromamba mamba conda; do
        has "$manager" || continue
        say "installing SCIP 10 from conda-forge into $SCIPOPTDIR with $manager"
        "$manager" create -y -q -p "$SCIPOPTDIR" --override-channels -c conda-forge "${packages[@]}" >&2 </dev/null && return
    done
    has_scip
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

# Puts a Python with the packages of python/requirements.txt at $python.
provide_python() {
    local folder=$cache/python wanted=$root/python/requirements.txt
    python=$folder/bin/python
    cmp -s "$wanted" "$folder/requirements.txt" && return
    provide python3:python3 || return
    if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        say "the Python package needs Python 3.11 or later"
        return 1
    fi
    say "installing the packages of python/requirements.txt into $folder"
    python3 -m venv "$folder" || { provide ensurepip:python3-venv && python3 -m venv "$folder"; } || return
    "$python" -m pip install --quiet --disable-pip-version-check --no-compile -r "$wanted" >&2 && cp "$wanted" "$folder/"
}

# build_wheel MATURIN-ARGUMENTS...: it reuses the library that `cargo test --workspace` compiled.
#
# conda-forge's SCIP needs a newer C++ library than the one that NumPy loads on most systems. So on
# Linux the wheel gets the portable build that SCIP's makers ship in PySCIPOpt, under the name that was linked.
build_wheel() {
    local portable=$cache/python/scip linked shipped
    rm -rf "$portable" && mkdir "$portable"
    if [ -n "$SCIPOPTDIR" ] && [ "$(uname)" = Linux ]; then
        linked=$("$cache/python/bin/patchelf" --print-soname "$SCIPOPTDIR/lib/libscip.so")
        cp "$cache"/python/lib/python3*/site-packages/pyscipopt.libs/* "$portable"
        shipped=$(basename "$portable"/libscip-*)
        if [[ ${shipped#*.so.} != "$(cut -d. -f3 <<<"$linked")".* ]]; then
            say "SCIPOPTDIR has $linked, and PySCIPOpt has $shipped; the wheel needs one major version"
            return 1
        fi
        mv "$portable/$shipped" "$portable/$linked"
    fi
    (cd "$root" && PATH=$cache/python/bin:$PATH LD_LIBRARY_PATH=$portable${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} \
        maturin build --release ${SCIPOPTDIR:+--features scip} "$@")
}

# install_wheel PYTHON PACKAGE...: builds the wheel, and installs it afresh with the packages.
install_wheel() {
    local wheels=${CARGO_TARGET_DIR:-$root/target}/wheels/for-tests pip=("$1" -m pip --quiet --disable-pip-version-check)
    rm -rf "$wheels"
    build_wheel --out "$wheels" --compression-level 1
    "${pip[@]}" install --force-reinstall --no-deps "$wheels"/*.whl >&2
    "${pip[@]}" install numpy "${@:2}" >&2
}
