# Sourced by the scripts that build for microcontrollers: the cross compiler, QEMU, and the monitors
# of this crate.
source "$(dirname "${BASH_SOURCE[0]}")/../tools.sh"

ROOT=$PWD
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$ROOT/target}
M4=thumbv7em-none-eabihf
SMALL_TARGETS=(thumbv6m-none-eabi riscv32imac-unknown-none-elf)
RTIC_TARGET=thumbv7m-none-eabi
WORK=$CARGO_TARGET_DIR/cortex
mkdir -p "$WORK"

fail() {
    echo "error: $*" >&2
    exit 1
}

need qemu-system-arm qemu-system-arm

# `cross` is cargo with a compiler that has the targets. LOLA_CROSS=debian tries the fallback.
if [ "${LOLA_CROSS:-}" != debian ] && alone timeout 300 rustup target add "$M4" "$RTIC_TARGET" "${SMALL_TARGETS[@]}" >"$WORK/rustup.log" 2>&1; then
    echo "cross compiler: rustup's, $(rustc --version)" >&2
    CROSS_CARGO=cargo
else
    debian=(rustc-web rust-web-src rust-web-clippy)
    dpkg -s "${debian[@]}" >/dev/null 2>&1 || install_packages "${debian[@]}"
    echo "cross compiler: Debian's, $(/usr/bin/rustc --version), in place of \`rustup target add\`" >&2
    CROSS_CARGO=$ROOT/example-firmware/cargo-debian
fi
cross() { "$CROSS_CARGO" "$@"; }

# gcc for the Cortex-M, with its C library.
need_arm_gcc() {
    need arm-none-eabi-gcc gcc-arm-none-eabi libnewlib-arm-none-eabi
    [ -f "$(arm-none-eabi-gcc -print-file-name=nano.specs)" ] || install_packages libnewlib-arm-none-eabi
}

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

# The aggregation and type of each window whose instants are counted. A third word adds half a period.
MEASURED_WINDOWS=({count,sum,avg,min}\ Int32 avg\ Int64 {sum,avg,max,last,integral,variance}\ Float32 exists\ Bool "avg Float32 tail")

# window_name WINDOW PERIODS
window_name() {
    echo "${1// /_}_$2" | tr '[:upper:]' '[:lower:]'
}

# measured_window WINDOW PERIODS: prints its spec.
measured_window() {
    local using type tail default=
    read -r using type tail <<<"$1"
    [[ $using == @(count|sum|integral|exists) ]] || default=", or: 0"
    echo "input a: $type"
    echo "output b @1ms := a.aggregate(over: $2${tail:+.5}ms, using: $using$default)"
}

# instantiate SPEC TYPE: prints the path of a copy of one of this crate's specs, for that type.
instantiate() {
    sed "s/NUMBER/$2/" "tests/cortex/specs/$1.lola" >"$WORK/specs/$1_${2,,}.lola"
    echo "$WORK/specs/$1_${2,,}.lola"
}

# keep FILE: writes it from the standard input. An unchanged file keeps its date, so that cargo builds nothing again.
keep() {
    cat >"$1.new"
    cmp -s "$1.new" "$1" || cp "$1.new" "$1"
}

# emit_list LIST SPEC...: emits the monitors, and LIST.rs, which names them and their inputs for a macro `monitors!`.
emit_list() {
    local spec name
    for spec in "${@:2}"; do
        name=$(basename "$spec" .lola)
        "$CARGO_LOLA" emit "$spec" 2>"$WORK/emit.log" | keep "$WORK/$name.rs" || fail "$(cat "$WORK/emit.log")"
        echo "$name($(sed -En '/pub struct (Inputs|Event) /,/^ *}/s/^ *pub ([^ ]*):.*/\1/p' "$WORK/$name.rs" | xargs))"
    done | { echo 'monitors! {' && cat && echo '}'; } | keep "$WORK/$1.rs"
}

emit_monitors() {
    CARGO_LOLA=$(workspace_program cargo-lola)
    local specs=$WORK/specs type window panes untimed=() timed=()
    rm -rf "$specs" && mkdir -p "$specs/measured"

    for type in {Int,UInt}{8,16,32,64}; do untimed+=("$(instantiate integer "$type")" "$(instantiate cast "$type")"); done
    for type in Float{32,64}; do
        untimed+=("$(instantiate float "$type")" "$(instantiate function "$type")" "$(instantiate cast "$type")")
        timed+=("$(instantiate statistics "$type")")
    done
    emit_list list "${untimed[@]}" tests/specs/{altimeter,network,flight_phase,saturation,division,floats,math,imu}.lola \
        tests/specs/{deep_history,both_ends,future_chain,inputs_only}.lola example-firmware/specs/drone.lola \
        tests/cortex/specs/awkward_names.lola

    for type in Int8 Int32 Int64 UInt64 Float32 Float64; do timed+=("$(instantiate window "$type")"); done
    cp tests/cortex/specs/watchdog_by_{time,timer}.lola "$specs"
    cp tests/bench/specs/watchdog.lola "$specs/watchdog_by_window.lola"
    emit_list timed_list "${timed[@]}" "$specs"/watchdog_by_*.lola tests/cortex/specs/{end_of_time,instances}.lola \
        tests/specs/timed/{event_pacing,filters,periods,thirds}.lola tests/bench/specs/requirements.lola

    for window in "${MEASURED_WINDOWS[@]}"; do
        for panes in 10 10000; do
            measured_window "$window" "$panes" >"$specs/measured/$(window_name "$window" "$panes").lola"
        done
    done
    emit_list measured_list "$specs"/watchdog_by_{time,window}.lola "$specs"/measured/*.lola

    export LOLA_MONITORS=$WORK
    cp Cargo.lock tests/cortex/
}
