//! Small specs that together have every form of `scan`. On inputs from 0 to 99 their alarms are rare.

use lola_build::internal::emit::Options;
use lola_build::internal::plan::Analysis;
use lola_tests::workspace_dir;
use std::fs;

pub struct Case {
    pub name: &'static str,
    spec: Origin,
    /// The fields of `Inputs`, where each `n()` is a random `f64`.
    pub inputs: &'static str,
}

enum Origin {
    Written(&'static str),
    /// With `Config::parallel`.
    Parallel(&'static str),
    /// A spec of `tests/released`, as the first release compiled it.
    FirstRelease(&'static str),
}

pub const CASES: [Case; 11] = [
    Case {
        name: "lookback",
        spec: Origin::Written(
            "input x: Int32
             trigger ((x ^ x[-1, 0] ^ 5 | x & 3) ^ (x[-1, 0] & 12 | x & 64)) > 100
                 && ((x[-2, 0] ^ x[-3, 0] ^ 5 | x[-2, 0] & 3) ^ (x[-3, 0] & 12 | x[-2, 0] & 64)) < 20",
        ),
        inputs: "x: n() as i32",
    },
    Case {
        name: "rings",
        spec: Origin::Written(
            "input a, b: Int16
             output high := a[-9, 99] > 80
             trigger high[-90, false] && b - b[-300, 0] > 70",
        ),
        inputs: "a: n() as i16, b: n() as i16",
    },
    Case {
        name: "cycle",
        spec: Origin::Written(
            "input x: Int32
             output run: Int32 := if x < 30 then 0 else run[-2, 0] + x
             output stuck: Bool := run > 700 && !stuck[-1, false]
             trigger x[-1, 0] > 70 && x > 70 && x[-2, 0] > 70 && x[-3, 0] > 70 && x[-4, 0] > 70
             trigger run % 64 == 63",
        ),
        inputs: "x: n() as i32",
    },
    // Only the range of `near` shows that `abs` does not wrap.
    Case {
        name: "ranges",
        spec: Origin::Written(
            "input a, b: Int32
             output near := min(max(a, -50), 50)
             trigger abs(near[-1, 0]) < 9 && (b > 90 && b + a > 100)",
        ),
        inputs: "a: n() as i32, b: n() as i32",
    },
    // `sum` matters only for its fault.
    Case {
        name: "unread",
        spec: Origin::Written("input x: Int32 output sum := x + 2147483500 trigger x > 98"),
        inputs: "x: n() as i32",
    },
    Case {
        name: "roots",
        spec: Origin::Written(
            "input x, y: Float32
             output size := sqrt(x * x + y * y - 50.0)
             trigger size > 110.0 && size[-1, 0.0] > 110.0",
        ),
        inputs: "x: n() as f32, y: n() as f32",
    },
    Case {
        name: "parameters",
        spec: Origin::Written(
            "enum Mode { Idle, Run = 3 }
             parameter limit: Int32 := 80
             parameter floor: Int32 := 20
             input v: [Int32; 2], mode: Mode
             trigger v[0] > limit && v[1] < floor && mode == Mode::Run",
        ),
        inputs: "v: [n() as i32, n() as i32], mode: if n() < 50.0 { Mode::Idle } else { Mode::Run }",
    },
    Case {
        name: "threads",
        spec: Origin::Parallel(
            "input x, y: Float64
             output a := sin(sin(sin(sin(sin(sin(sin(sin(x))))))))
             output b := cos(cos(cos(cos(cos(cos(cos(cos(y))))))))
             trigger a > 0.52 && b > 0.745",
        ),
        inputs: "x: n(), y: n()",
    },
    // A window keeps a monitor from having columns.
    Case {
        name: "plain",
        spec: Origin::Written("input x: Int32 trigger x.aggregate(over_discrete: 3, using: min, or: 0) > 75"),
        inputs: "x: n() as i32",
    },
    Case {
        name: "first altimeter",
        spec: Origin::FirstRelease("altimeter"),
        inputs: "altitude: (n() * 6.0 + 110.0) as i32",
    },
    Case {
        name: "first rings",
        spec: Origin::FirstRelease("rings"),
        inputs: "armed: n() > 80.0, pressure: n() as i16",
    },
];

fn released(path: &str) -> String {
    fs::read_to_string(workspace_dir().join("tests/released").join(path)).unwrap()
}

impl Case {
    pub fn named(name: &str) -> &'static Self {
        CASES.iter().find(|case| case.name == name).unwrap()
    }

    pub fn analysis(&self) -> Analysis {
        match self.spec {
            Origin::Written(text) | Origin::Parallel(text) => crate::analyse(text),
            Origin::FirstRelease(name) => crate::analyse(&released(&format!("{name}.lola"))),
        }
    }

    pub fn text(&self, ghost: bool) -> String {
        let emitted = |text, parallel| lola_tests::emit(text, Options { ghost, parallel }).unwrap();
        match self.spec {
            Origin::Written(text) => emitted(text, false),
            Origin::Parallel(text) => emitted(text, true),
            Origin::FirstRelease(name) => {
                released(&format!("0f4fb6e/{name}.{}.rs.in", if ghost { "ghost" } else { "shipped" }))
            }
        }
    }
}
