//! The twins of the integer modules fault exactly where the originals do, and agree elsewhere.

use lola_core::Checked;

fn defined<T>(result: Checked<T>) -> Option<T> {
    (!result.fault).then_some(result.value)
}

macro_rules! twins_agree {
    ($($module:ident: $int:ident),*) => {$(
        #[test]
        fn $module() {
            use lola_core::block::wrapping::$module as twin;
            use lola_core::$module as original;
            // For eight bits these are all values.
            let centres = [0, $int::MIN, $int::MAX, $int::MAX / 2, $int::MIN / 2, $int::MAX.isqrt()];
            let near = |centre: $int| (-70..=70_i128).map(move |by| (centre as i128 + by) as $int);
            let values: Vec<$int> = centres.into_iter().flat_map(near).collect();
            for &a in &values {
                assert_eq!(defined(twin::neg(a)), defined(original::neg(a)), "-{a}");
                assert_eq!(defined(twin::abs(a)), defined(original::abs(a)), "abs({a})");
                for &b in &values {
                    assert_eq!(defined(twin::add(a, b)), defined(original::add(a, b)), "{a} + {b}");
                    assert_eq!(defined(twin::sub(a, b)), defined(original::sub(a, b)), "{a} - {b}");
                    assert_eq!(defined(twin::mul(a, b)), defined(original::mul(a, b)), "{a} * {b}");
                }
            }
        }
    )*};
}

twins_agree!(int8: i8, int16: i16, int32: i32, int64: i64, uint8: u8, uint16: u16, uint32: u32, uint64: u64);
