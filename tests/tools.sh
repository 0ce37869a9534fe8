# Sourced by each script in tests/parts: strict mode, the project's root, and installing tools.
#
# The script starts with every optional tool hidden, and `need` shows one. So a script or a test that
# uses a tool without asking for it fails on every machine, and not only on a fresh one.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

OPTIONAL_TOOLS=(z3 cvc5 java qemu-system-arm chromium jq parallel clang cmake arm-none-eabi-gcc nvim npm)
# These are installed when a script needs them, but never hidden.
BASIC_TOOLS=(gcc g++ make git python3 /usr/bin/time)

# On PATH, $WITHOUT_TOOLS/FOLDER stands in for a FOLDER with an optional tool, and links to all else
# in it. $SHOWN_TOOLS/TOOL links to that one tool.
WITHOUT_TOOLS=$PWD/target/path/without-tools
SHOWN_TOOLS=$PWD/target/path/shown
INSTALLING=$PWD/target/installing
# Where plain `cargo test` builds. `tests/all` gives some parts another CARGO_TARGET_DIR.
WORKSPACE_TARGET_DIR=${WORKSPACE_TARGET_DIR:-${CARGO_TARGET_DIR:-$PWD/target}}
mkdir -p target

# alone COMMAND...: waits until no other part installs anything. Without `flock`, as on macOS, it does not wait.
alone() {
    {
        if command -v flock >/dev/null; then flock 9; fi
        "$@" 9>&-
    } 9>"$INSTALLING"
}

# PATH with each stand-in replaced by its folder.
whole_path() {
    echo "${PATH//"$WITHOUT_TOOLS"/}"
}

# Prints FOLDER, or its stand-in if it holds an optional tool.
without_tools() {
    local folder=$1 stand_in=$WITHOUT_TOOLS$1 program missing=() has_tool=
    for program in "${OPTIONAL_TOOLS[@]}"; do
        if [ -e "$folder/$program" ]; then has_tool=yes; fi
    done
    if [ -z "$has_tool" ]; then echo "$folder" && return; fi
    mkdir -p "$stand_in"
    rm -f "${OPTIONAL_TOOLS[@]/#/"$stand_in/"}"
    for program in "$folder"/*; do
        if [[ -f $program && ! -L $stand_in/${program##*/} && " ${OPTIONAL_TOOLS[*]} " != *" ${program##*/} "* ]]; then
            missing+=("$program")
        fi
    done
    if [ ${#missing[@]} -gt 0 ]; then ln -sf "${missing[@]}" "$stand_in"; fi
    echo "$stand_in"
}

# Hides the optional tools that no `need` has shown.
hide_tools() {
    local folders folder path=
    IFS=: read -ra folders <<<"$(whole_path)"
    for folder in "${folders[@]}"; do
        [[ $folder == /* ]] || folder=$PWD/$folder
        [[ $folder == "$SHOWN_TOOLS"/* ]] || folder=$(set -e; alone without_tools "$folder")
        path+=:$folder
    done
    PATH=${path#:}
}

# Installs Debian packages, or says which to install by other means.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "please install these (Debian's names) and try again: $*" >&2
        exit 2
    fi
    local as_root=()
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    PATH=$(whole_path) alone "${as_root[@]}" apt-get update -qq
    PATH=$(whole_path) alone "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
    hide_tools
}

# need PROGRAM PACKAGE...: installs the packages unless the program is there, and shows the program.
need() {
    if [[ " ${OPTIONAL_TOOLS[*]} ${BASIC_TOOLS[*]} " != *" $1 "* ]]; then
        echo "add $1 to OPTIONAL_TOOLS in tests/tools.sh, so that it is hidden from the other parts" >&2
        exit 2
    fi
    local program
    (PATH=$(whole_path) && alone type -P "$1" >/dev/null) || install_packages "${@:2}"
    program=$(PATH=$(whole_path) && type -P "$1") || { echo "installing ${*:2} gave no $1" >&2 && exit 2; }
    if ! type -P "$1" >/dev/null; then
        mkdir -p "$SHOWN_TOOLS/$1"
        alone ln -sf "$program" "$SHOWN_TOOLS/$1/"
        PATH=$SHOWN_TOOLS/$1:$PATH
    fi
    if [[ ($1 == z3 || $1 == cvc5) && -n $given_solver ]]; then export LOLA_SOLVER=$given_solver; fi
}

# Java, and Silicon in LOLA_VIPER_JAR: the caller's, or the one in a Python package.
need_viper() {
    need java default-jre-headless
    local folder=$PWD/target/viper
    export LOLA_VIPER_JAR=${given_viper_jar:-$folder/nagini_translation/resources/backends/silicon.jar}
    if [[ -z $given_viper_jar && ! -f $LOLA_VIPER_JAR ]]; then
        python3 -m pip --version >/dev/null 2>&1 || install_packages python3-pip
        python3 -m pip download --quiet --no-deps --dest "$folder" nagini==1.2.0
        python3 -m zipfile --extract "$folder"/nagini-1.2.0-*.whl "$folder"
    fi
}

# pyulog, pymavlink, rosbags, cantools and python-can, on PYTHONPATH.
need_log_readers() {
    need python3 python3
    export PYTHONPATH=$PWD/target/log-readers
    if ! python3 -c 'import pyulog, pymavlink, rosbags, cantools, can' 2>/dev/null; then
        python3 -m pip --version >/dev/null 2>&1 || install_packages python3-pip
        python3 -m pip install --quiet --upgrade --target "$PYTHONPATH" pyulog==1.3.0 pymavlink==2.4.50 rosbags==0.11.9 \
            cantools==45.1.0 python-can==4.6.1
    fi
}

# Python's jsonschema, on PYTHONPATH.
need_json_schema() {
    need python3 python3
    export PYTHONPATH=$PWD/target/json-schema
    if ! python3 -c 'import jsonschema' 2>/dev/null; then
        python3 -m pip --version >/dev/null 2>&1 || install_packages python3-pip
        python3 -m pip install --quiet --upgrade --target "$PYTHONPATH" jsonschema==4.26.0
    fi
}

# Shows Neovim 0.9 or later: the caller's, Debian's if that is so new, or else conda-forge's. It fails if there is none.
need_neovim() {
    local folder=$PWD/target/neovim debian
    debian=$(apt-cache policy neovim 2>/dev/null | sed -n 's/ *Candidate: \([0-9]\)/\1/p') || true
    if (PATH=$(whole_path) && nvim --headless --clean -c "if has('nvim-0.9') | quit | else | cquit | endif") 2>/dev/null; then
        need nvim neovim
    elif [[ -n $debian ]] && dpkg --compare-versions "$debian" ge 0.9; then
        install_packages neovim && need nvim neovim
    elif [[ -x $folder/bin/nvim ]] || { command -v micromamba >/dev/null && alone micromamba create -qy -p "$folder" -c conda-forge nvim; }; then
        mkdir -p "$SHOWN_TOOLS/nvim"
        ln -sf "$folder/bin/nvim" "$SHOWN_TOOLS/nvim/"
        PATH=$SHOWN_TOOLS/nvim:$PATH
    else
        return 1
    fi
}

need_rustfmt() {
    alone cargo fmt --version >/dev/null 2>&1 || alone rustup component add rustfmt
}

need_clippy() {
    alone cargo clippy --version >/dev/null 2>&1 || alone rustup component add clippy
}

# Plain `cargo test`. Every part uses this one set of features, so that nothing is built twice.
workspace_tests() {
    cargo test --locked "$@"
}

# Whether `tests/all --long` runs. Without it, the slowest checks are left out, so that the rest takes under 20 minutes.
is_long() {
    [ -n "${LOLA_LONG:-}" ]
}

# long_only NAME...: prints the options that leave out the tests with such names, unless `is_long`.
long_only() {
    if is_long; then return; fi
    echo "only \`tests/all --long\` runs: $*" >&2
    printf -- '--skip %s ' "$@"
}

# workspace_program NAME: prints the path of one of the workspace's programs, as plain `cargo test` builds it.
# With a test among the targets, its dependencies have the same features as there, so nothing is built twice.
workspace_program() {
    CARGO_TARGET_DIR=$WORKSPACE_TARGET_DIR cargo build --quiet --locked --bin "$1" --test stages || return
    echo "$WORKSPACE_TARGET_DIR/debug/$1"
}

given_solver=${LOLA_SOLVER:-} given_viper_jar=${LOLA_VIPER_JAR:-}
unset LOLA_SOLVER LOLA_VIPER_JAR
hide_tools
