# Sourced by each script in tests/parts: strict mode, the project's root, and installing tools.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Installs Debian packages, or says which to install by other means.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "please install these (Debian's names) and try again: $*" >&2
        exit 2
    fi
    local as_root=()
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# need PROGRAM PACKAGE...: installs the packages unless the program is there.
need() {
    command -v "$1" >/dev/null || install_packages "${@:2}"
}

# `cargo test` with the one set of features that every part uses, so that nothing is built twice.
workspace_tests() {
    cargo test --locked --workspace --features lola-build/cli "$@"
}
