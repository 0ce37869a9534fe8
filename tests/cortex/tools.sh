# Sourced by the scripts that build for microcontrollers: the cross compiler, QEMU, and the monitors
# of this crate.
source "$(dirname "${BASH_SOURCE[0]}")/../tools.sh"

ROOT=$PWD
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$ROOT/target}
M4=thumbv7em-none-eabihf
SMALL_TARGETS=(thumbv6m-none-eabi riscv32imac-unknown-none-elf)
WORK=$CARGO_TARGET_DIR/cortex
mkdir -p "$WORK"

fail() {
    echo "error: $*" >&2
    exit 1
}

need qemu-system-arm qemu-system-arm

# `cross` is cargo with a compiler that has the three targets. LOLA_CROSS=debian tries the fallback.
if [ "${LOLA_CROSS:-}" != debian ] && timeout 300 rustup target add "$M4" "${SMALL_TARGETS[@]}" >"$WORK/rustup.log" 2>&1; then
    echo "cross compiler: rustup's, $(rustc --version)" >&2
    cross() { cargo "$@"; }
else
    debian=(rustc-web rust-web-src rust-web-clippy)
    dpkg -s "${debian[@]}" >/dev/null 2>&1 || install_packages "${debian[@]}"
    echo "cross compiler: Debian's, $(/usr/bin/rustc --version), in place of \`rustup target add\`" >&2
    cross() { "$ROOT/example-firmware/cargo-debian" "$@"; }
fi

# boot IMAGE [QEMU OPTION...]
boot() {
    timeout 300 qemu-system-arm -machine mps2-an386 -display none -serial none -monitor none \
        -semihosting-config enable=on,target=native -kernel "$@"
}

# probe COMMAND ARGUMENT...: runs cargo on this crate, for a microcontroller.
probe() {
    cross "$1" --quiet --release --manifest-path "$ROOT/tests/cortex/Cargo.toml" "${@:2}"
}

# link_bare TARGET WHAT [RUSTC OPTION...]: links what src/bin/bare.rs keeps under the name WHAT.
link_bare() {
    probe rustc --target "$1" --bin bare -- --cfg "keep=\"$2\"" "${@:3}"
}

# Emits the monitors, and list.rs, which names them and their inputs for `monitors!` in src/lib.rs.
emit_monitors() {
    cargo build --quiet --locked -p lola-build --features cli
    local specs=$WORK/specs type spec name fields
    rm -rf "$specs" && mkdir "$specs"
    instantiate() { sed "s/NUMBER/$type/" "tests/cortex/specs/$1.lola" >"$specs/$1_${type,,}.lola"; }
    for type in {Int,UInt}{8,16,32,64}; do instantiate integer && instantiate cast; done
    for type in Float{32,64}; do instantiate float && instantiate function && instantiate cast; done
    cp tests/specs/{altimeter,network,flight_phase,saturation,division,floats,math,imu}.lola \
        tests/specs/{deep_history,both_ends,future_chain,inputs_only}.lola example-firmware/specs/drone.lola "$specs"
    cp tests/cortex/specs/awkward_names.lola "$specs"

    for spec in "$specs"/*.lola; do
        name=$(basename "$spec" .lola)
        "$CARGO_TARGET_DIR/debug/cargo-lola" emit "$spec" >"$specs/$name.rs" 2>"$specs/log" || fail "$(cat "$specs/log")"
        fields=$(sed -n '/pub struct Inputs/,/^ *}/s/^ *pub \([^ ]*\):.*/\1/p' "$specs/$name.rs" | xargs)
        # An unchanged file keeps its date, so that cargo builds nothing again.
        cmp -s {"$specs","$WORK"}/"$name.rs" || cp "$specs/$name.rs" "$WORK"
        echo "$name($fields)"
    done | { echo 'monitors! {' && cat && echo '}'; } >"$specs/list.rs"

    export LOLA_MONITORS=$WORK
    cmp -s {"$specs","$WORK"}/list.rs || cp "$specs/list.rs" "$WORK"
    cp Cargo.lock tests/cortex/
}
