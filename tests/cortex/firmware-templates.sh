# Sourced by tests/parts/62-packages: the checks of the templates for C, RTIC and Embassy. Each function runs in a
# copy of its template.
FIRMWARE_TEMPLATES=(c rtic embassy)

need gcc gcc
need make make
need cmake cmake
need_arm_gcc

# build_c FOLDER [CMAKE OPTION...]
build_c() {
    cmake -B "$1" -DLOLA_TARGET_DIR="$CARGO_TARGET_DIR" -DCMAKE_COMPILE_WARNING_AS_ERROR=ON "${@:2}" >/dev/null
    cmake --build "$1" >/dev/null
}

# The board prints what the PC does, and that is what the timed program of the cortex-m template prints.
run_firmware_template() {
    local on_pc on_board
    if [ "$1" = c ]; then
        build_c build
        build_c build-m4 -DCMAKE_TOOLCHAIN_FILE=cortex-m4/toolchain.cmake -DLOLA_CARGO="$CROSS_CARGO"
        on_pc=$(build/motor)
        on_board=$(cmake --build build-m4 --target run </dev/null | grep -v '^\[\|^Built target')
    else
        on_pc=$(cargo run)
        on_board=$(cross board </dev/null)
    fi
    [ "$on_pc" = "${expected[timed]}" ] || fail "on the PC, the template $1 printed: $on_pc"
    [ "$on_board" = "$on_pc" ] || fail "on the board, the template $1 printed: $on_board"
    echo "$1: the board and the PC print the same $(wc -l <<<"$on_pc") alarms"
}

examine_firmware_template() {
    cmp specs/sensors.lola "$ROOT/templates/cortex-m/specs/sensors.lola"
    case $1 in
    c) examine_c_image && examine_c_rebuild ;;
    rtic) cargo fmt --check && cross clippy --release --target "$RTIC_TARGET" -- -D warnings ;;
    embassy) cargo fmt --check && cross clippy --release --target "$M4" -- -D warnings ;;
    esac || fail "the template $1 is not in order"
}

examine_c_image() {
    local unwanted='panic|unwind|alloc|_sbrk'
    grep -q sensors_advance <(arm-none-eabi-nm build-m4/motor) || fail "the C image has no symbols to look through"
    if arm-none-eabi-nm build-m4/motor | grep -E "$unwanted"; then fail "the C image has a heap or a panic path"; fi
    if arm-none-eabi-nm --extern-only --defined-only build-m4/monitor/libsensors.a 2>/dev/null | grep -E ' (sinf|memcpy)$'; then
        fail "the library would replace functions of the C library"
    fi
    # The library has Rust's formatting, which the image leaves out. So the search can find something.
    grep -qE "$unwanted" <(arm-none-eabi-nm build-m4/monitor/libsensors.a 2>/dev/null) || fail "the library has no panic to find"
}

# A changed spec is rebuilt, its old header no longer links, and a second monitor links beside it.
examine_c_rebuild() {
    mkdir stale && cp build/monitor/include/sensors.h stale/
    sed -i.old 's/700ms/600ms/' specs/sensors.lola
    # A mean of integers divides 128 bits, which links more of Rust.
    echo 'input level: Float32, flow: Int64  trigger @level level > 1.0 "It is {}.".format(level)
        output mean @1Hz := flow.aggregate(over: 9s, using: avg).defaults(to: 0)' >specs/tank.lola
    "$CARGO_INSTALL_ROOT/bin/cargo-lola" lola export c specs/tank.lola --out tank --lola crates-io >/dev/null || return
    cp monitor/Cargo.lock tank/ && cp "$ROOT/tests/cortex/c/two_monitors.c" .
    printf '%s\n' 'add_subdirectory(tank)' 'add_executable(both two_monitors.c)' 'target_link_libraries(both tank sensors)' >>CMakeLists.txt
    cmake --build build >/dev/null || return
    [[ $(build/motor) == "1600 ms: Overloaded."* ]] || fail "the changed spec was not built"
    [ "$(build/both)" = $'It is 1.5.\nalarm at 0.2 s: Tachometer silent.' ] || fail "two monitors printed: $(build/both)"
    cmp tank/tank.h build/tank/include/tank.h || return
    if gcc -Istale -Isrc src/*.c build/monitor/libsensors.a -o stale/motor 2>stale/log; then fail "a stale header links"; fi
    grep -q "undefined reference to .sensors_init_" stale/log || fail "a stale header fails for another reason: $(cat stale/log)"
    echo "c: a changed spec is rebuilt, its old header does not link, and two monitors do"
}
