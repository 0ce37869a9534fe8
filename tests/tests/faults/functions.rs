//! The ranges of the built-in functions, and the fault of `clamp`.

use crate::Checked;

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_result_fits_where_its_range_says_so() {
    let checked = Checked::new(
        "input x, y, any: Float32, n: Int16, word: UInt32
        assume is_finite(x) && is_finite(y)
        output heading: Int16 := cast(degrees(atan2(y, x)))
        output narrow_heading: Int8 := cast(degrees(atan2(y, x)))
        output speed: UInt8 := cast(clamp(hypot(x, y), 0.0, 255.0))
        output unchecked: UInt8 := cast(clamp(any, 0.0, 255.0))
        output octave: Int16 := cast(log2(abs(x) + 1.0))
        output ones: Int8 := count_ones(word) + count_ones(n)
        output share := 32 / count_ones(word)
        output next := 1 / wrapping_add(n, 1)",
    );
    checked.expect_unproved(&["narrow_heading", "unchecked", "share", "next"]);
    checked.expect(&[("narrow_heading", "1"), ("unchecked", "1"), ("share", "1"), ("next", "1")]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn computed_bounds_of_clamp_must_be_in_order() {
    let checked = Checked::new(
        "input n, low, high: Int16, x, limit: Float32
        output free := clamp(n, low, high)
        output guarded := if low <= high then clamp(n, low, high) else 0
        output maybe_nan := clamp(x, 0.0, abs(limit))
        output never_nan := clamp(x, 0.0, max(limit, 0.0))",
    );
    checked.expect(&[("free", "1"), ("guarded", "safe"), ("maybe_nan", "1"), ("never_nan", "safe")]);
}
