//! What to write in place of the functions and constants of Rust, C and Python that Lola lacks.

use super::built_in::BuiltIn;

/// Help for a call of `name`, as a function or as a method, if another language has that.
pub fn instead_of_function(name: &str) -> Option<String> {
    // C has a twin of each function for `float`, such as `sqrtf`.
    let without_suffix = || name.strip_suffix('f').filter(|stem| stem.len() > 2);
    let ours =
        |stem: &str| BuiltIn::named(stem).map(|_| format!("write `{stem}`, which takes either float type"));
    let known = |name| instead_of(name).map(str::to_owned);
    known(name).or_else(|| without_suffix().and_then(|stem| known(stem).or_else(|| ours(stem))))
}

fn instead_of(function: &str) -> Option<&'static str> {
    Some(match function {
        "fabs" | "labs" | "llabs" => "write `abs(x)`",
        "fmin" | "minimum" => "write `min(a, b)`",
        "fmax" | "maximum" => "write `max(a, b)`",
        "fmod" | "mod" | "rem" => "a remainder is `a % b`, also of floats; it has the sign of `a`",
        "rem_euclid" => "for a positive `b`, write `(a % b + b) % b`",
        "pow" | "powi" | "power" => "a power is `a ** b`",
        "exp2" => "write `2.0 ** x`",
        "log" => "the logarithms are `ln`, `log2` and `log10`",
        "arctan2" => "write `atan2(y, x)`",
        "isnan" => "write `is_nan(x)`",
        "isfinite" => "write `is_finite(x)`",
        "isinf" | "is_infinite" => "write `!is_finite(x) && !is_nan(x)`",
        "to_radians" | "deg2rad" => "write `radians(x)`",
        "to_degrees" | "rad2deg" => "write `degrees(x)`",
        "clip" | "constrain" => "write `clamp(x, low, high)`",
        "popcount" | "__builtin_popcount" | "bit_count" => "write `count_ones(x)`",
        "count_zeros" => "write `count_ones(~x)`",
        "abs_diff" => "write `max(a, b) - min(a, b)`",
        "trunc" => "`cast<Int64>(x)` rounds toward zero; `floor` and `ceil` give floats",
        "sign" | "signum" => "write `int(x > 0) - int(x < 0)`",
        "float" | "double" => "convert with `cast<Float64>(x)`",
        "saturating_add" | "checked_add" => {
            "`a + b` saturates and reports a fault; `wrapping_add(a, b)` wraps, with no fault"
        }
        "saturating_sub" | "checked_sub" => {
            "`a - b` saturates and reports a fault; for unsigned numbers, `a - min(a, b)` stops at 0 with no fault"
        }
        "saturating_mul" | "checked_mul" | "wrapping_mul" => {
            "`a * b` saturates and reports a fault; a `cast` of both to a wider type avoids that"
        }
        _ => return None,
    })
}

/// Help for the unknown value `name`, if another language has it as a constant or as a module of constants.
pub fn instead_of_value(name: &str) -> Option<&'static str> {
    Some(match name.rsplit("::").next()? {
        "pi" | "Pi" | "π" | "M_PI" => "write `PI`",
        // The spec defines none, so it stands where only a stream can.
        "PI" if name == "PI" => "`PI` is a built-in constant, which takes no offset and is no stream",
        "PI" => "write `PI`, which takes the float type of its place",
        "tau" | "TAU" => "write `2.0 * PI`",
        "M_PI_2" | "FRAC_PI_2" => "write `PI / 2.0`",
        "M_PI_4" | "FRAC_PI_4" => "write `PI / 4.0`",
        "M_E" => "write `exp(1.0)`",
        "INFINITY" | "inf" => "infinity is `1.0 / 0.0`; `is_finite(x)` tests for it and for NaN",
        "NAN" | "NaN" | "nan" => "nothing is equal to NaN; test for it with `is_nan(x)`",
        "math" | "Math" | "np" | "numpy" => "the built-in names need no module: write `PI` or `sqrt(x)`",
        _ => return None,
    })
}
