//! Random declarations over long arrays. Some are no valid spec, and some can be no loops.

use lola_tests::random::Rng;

/// Each capital letter stands for one of its forms. The first two of each hold no further letter that could go on.
const FORMS: [(char, &[&str]); 4] = [
    // An array.
    (
        'A',
        &[
            "a",
            "b",
            "scan.ranges",
            "rows[1]",
            "rows[N & 1]",
            "(A + A)",
            "(A / N)",
            "(N - A)",
            "abs(A)",
            "[N; 3]",
            "A[-1, A]",
            "first[-1, A]",
            "(if N > 0 then A else A)",
            "[for c in A: {E}]",
            "[for i in 0..3: { let c = A[i] + i; E }]",
            "[for p in pairs: { let c = p.x; E }]",
            "{ let v = A; v * v }",
            "{ let _n = N; A }",
            "(A, N).0",
            "clamp(A, -1, N)",
            "[for i in 0..3: { let c = [N, N][i % 2]; E }]",
            "[for i in 0..3: if i > N then A[i] else a[i][-1, i]]",
            "[for row in [A, A]: row * 2][N & 1]",
            "[A; 3][1]",
            "int([for c in A: E > 0])",
            "A.prev(or: b)",
            "a.hold(or: A)",
            "delta(b, or: A)",
            "lowest(A, A)",
            "match N { 0 => A, _ => A }",
        ],
    ),
    // A number.
    (
        'N',
        &[
            "k",
            "1",
            "limit",
            "level",
            "scan.start",
            "(N + N)",
            "(N / N)",
            "N[-1, 0]",
            "max(A)",
            "min(A)",
            "sum(A)",
            "avg(A)",
            "argmax(A)",
            "A[N]",
            "A[2]",
            "count(c in A: E > 0)",
            "int(all(c in A: E > 0))",
            "sum(c in A: E)",
            "(if N > 0 then N else N)",
            "{ let _v = A; N }",
            "(A, N).1",
            "int(rise(N > 0))",
            "int(min([for c in A: E > 0]))",
            "dot(A, A)",
            "argmin(c in A: E)",
            "{ let c = A[1]; E }",
            "sum(c in [a[0], b[2]]: E)",
            "second[-1, 0]",
            "k[1, 0]",
            "k.hold(or: N)",
        ],
    ),
    // A number that is computed from the element `c`.
    (
        'E',
        &[
            "c",
            "c[-1, 1]",
            "(E + E)",
            "(E / E)",
            "(E - N)",
            "(if E > 0 then E else N)",
            "int(once[1, 2](E > 0))",
            "int(debounce(E > 1, 2))",
            "[E, N][E & 1]",
            "match E { 0 => E, _ => N }",
            "{ let c = E; E }",
            "int(E in -1..N)",
            "c.aggregate(over_discrete: 2, using: sum)",
            "c.hold(or: E)",
            "lowest(E, N)",
            "(E, N).0",
        ],
    ),
    // What stands between an output's name and its value.
    ('P', &[":=", ":=", ":=", ":=", "@(a && b && scan && pairs && rows && k) :=", "eval when N > 0 with"]),
];

fn expand(rng: &mut Rng, text: &str, depth: usize) -> String {
    let mut expanded = String::new();
    for letter in text.chars() {
        match FORMS.iter().find(|(symbol, _)| *symbol == letter) {
            Some((_, forms)) => {
                let form = forms[rng.usize(..if depth == 0 { 2 } else { forms.len() })];
                expanded += &expand(rng, form, depth.saturating_sub(1));
            }
            None => expanded.push(letter),
        }
    }
    expanded
}

pub fn declarations(rng: &mut Rng) -> String {
    let depth = rng.usize(2..=3);
    expand(rng, "output first P A + a\noutput second P N + k\ntrigger max(first) > N", depth)
}
