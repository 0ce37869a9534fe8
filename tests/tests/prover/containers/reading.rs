//! The verifier itself: it finds each kind of panic, and refuses the Rust that it does not model.

use super::subjects::library;
use super::verifier::{Failure, Origin, Source};
use super::verify;

/// Verifies `code` against `contract`, which is the body of a proof with any `x: u8` and `y: u8`.
fn failure(code: &str, contract: &str) -> Option<Failure> {
    let contract = format!("#[proof] fn proof() {{ let x: u8 = any(); let y: u8 = any(); {contract} }}");
    let sources = [
        library(),
        Source { path: "code.rs", text: code.into(), origin: Origin::Code, unread: &[] },
        Source { path: "contract.rs", text: contract, origin: Origin::Contract, unread: &[] },
    ];
    verify(&sources, "proof", "reading").err()
}

fn function(body: &str) -> String {
    format!("fn f(mut x: u8, mut y: u8) -> u8 {{ {body} }}")
}

#[test]
fn rust_that_is_not_modelled_is_refused() {
    let bodies = [
        ("(x, y) = (y, x); x", "an assignment to a pattern"),
        ("let g = move || x; x = 1; g()", "the expression"),
        ("let mut all = 0..x; for _ in &mut all { break; } x", "a borrowed iterator"),
        ("loop { break x }", "the expression"),
        ("while x > 0 { x -= 1; } x", "has no invariant"),
        ("unsafe { x }", "the expression"),
        ("#[cfg(unix)] return 0; x", "this attribute"),
        ("debug_assert!(x > 0); x", "a macro"),
        ("(x as i8) as u8", "a cast"),
        ("x.rotate_left(1)", "the method"),
        ("f(x, y)", "recursion"),
    ];
    let items = [
        ("struct A(u8); fn f(x: u8, y: u8) -> bool { A(x) == A(y) }", "not derived"),
        ("struct A; impl Drop for A { fn drop(&mut self) {} }", "an `impl` of this trait"),
        ("use other::g as f;", "this import"),
        ("fn g<const N: usize>() {} fn f<const N: usize>() { g::<{ N + 1 }>() }", "a generic constant"),
        ("static A: u8 = 0;", "an item of this kind"),
    ];
    let bodies = bodies.map(|(body, reason)| (function(body), reason));
    for (code, reason) in bodies.into_iter().chain(items.map(|(code, reason)| (code.to_owned(), reason))) {
        let found = failure(&code, "f(x, y);");
        assert!(
            matches!(&found, Some(Failure::Unreadable(what)) if what.contains(reason)),
            "{code}: {found:?}"
        );
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn each_kind_of_panic_is_a_goal() {
    // Each body panics, unless its premise holds.
    let cases = [
        ("x + y", "x + y <= 255", "overflow"),
        ("x - y", "y <= x", "overflow"),
        ("x * 2", "x <= 127", "overflow"),
        ("x % y", "y > 0", "divisor"),
        ("x << y", "y < 8", "shift"),
        ("[x; 4][y as usize]", "y < 4", "index"),
        ("[x; 4][..y as usize].len() as u8", "y <= 4", "index"),
        ("assert!(x != y); x", "x != y", "assertion"),
    ];
    for (body, premise, reason) in cases {
        let found = failure(&function(body), "f(x, y);");
        assert!(
            matches!(&found, Some(Failure::NotProved(what)) if what.contains(reason)),
            "{body}: {found:?}"
        );
        assert_eq!(failure(&function(body), &format!("assume({premise}); f(x, y);")), None, "{body}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_loop_must_keep_its_invariant_and_end() {
    let contract = r#"
        let start = x;
        invariant("f", 0, |x| x <= start);
        decreases("f", 0, |x| x);
        assert!(f(x, y) == 0, "it comes to 0");
    "#;
    assert_eq!(failure(&function("while x > 0 { x -= 1; } x"), contract), None);
    let cases = [
        ("x = y; while x > 0 { x -= 1; } x", "at its start"),
        ("while x > 0 { x = y; } x", "may break the invariant"),
        ("while x > 0 { x = x.saturating_sub(y); } x", "may not end"),
        ("while x > 0 { if x == y { break; } x -= 1; } x", "it comes to 0"),
        ("while x > 0 { if x == y { return 1; } x -= 1; } x", "it comes to 0"),
        ("y = 0; while x > 0 { x -= 1; y = 1; } y", "it comes to 0"),
    ];
    for (body, reason) in cases {
        let found = failure(&function(body), contract);
        assert!(
            matches!(&found, Some(Failure::NotProved(what)) if what.contains(reason)),
            "{body}: {found:?}"
        );
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn premises_must_allow_a_case() {
    let found = failure(&function("x"), r#"assume(x > 255); assert!(f(x, y) == y, "anything holds");"#);
    assert!(matches!(found, Some(Failure::Vacuous(_))), "{found:?}");
}
