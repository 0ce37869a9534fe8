//! A monitor with instances is proved without its model, and without contracts if it has none. Neither may hide an effect.

use crate::instances::{COUNTER, unbroken};
use crate::{analyse, edited, prove_alone};
use lola_build::ErrorKind;

const CALL: &str = "self.ghost.follow(Some((time, event)), &self.verdict);";
const IMPORT: &str = "use self::ghost::Ghost;";
const MODULE_ITEM: &str = "const NANOSECOND";
const MODULE_STATEMENT: &str = "assert_agrees(verdict,";
const EFFECT: &str = "self.verdict.alarms[0] = false;";

/// Expects the refusal of each `new` text in place of `old`. No solver is needed to refuse them.
#[track_caller]
fn assert_refused(changes: &[(&str, String)], reason: &str) {
    let analysis = analyse(COUNTER);
    let code = unbroken(COUNTER);
    for (old, new) in changes {
        let outcome = prove_alone(&analysis, &edited(&code, old, new));
        let refusal = outcome.err().unwrap_or_else(|| panic!("proved: {new}"));
        assert_eq!(refusal.kind(), ErrorKind::Finding, "{new}: {refusal}");
        assert!(refusal.to_string().contains(reason), "{new}: {refusal}");
    }
}

fn before<'a>(old: &'a str, addition: &str) -> (&'a str, String) {
    (old, format!("{addition} {old}"))
}

#[test]
fn no_effect_hides_in_a_part_that_erasure_would_remove() {
    let changes = [
        before(CALL, &format!("assert!({{ {EFFECT} true }});")),
        before(CALL, &format!("assert!(true, \"{{}}\", {{ {EFFECT} 0 }});")),
        before(CALL, &format!("if time > 9 {{ assert!({{ {EFFECT} true }}); }}")),
        before(CALL, "assert!(time < 9);"),
        before(CALL, &format!("self.ghost.log.push({{ {EFFECT} 0 }});")),
        before(CALL, &format!("self.ghost.log.push_if({{ {EFFECT} true }}, 0);")),
        before(CALL, "#[cfg(any())]"),
        (CALL, format!("self.ghost.follow({{ {EFFECT} Some((time, event)) }}, &self.verdict);")),
        (CALL, "self.ghost.follow(Some((time, event)), &mut self.verdict);".into()),
        ("ghost: Ghost::START", "ghost: { loop {} }".into()),
        ("ghost: Ghost,", "ghost: [Ghost; { impl Drop for Monitor { fn drop(&mut self) {} } 1 }],".into()),
        ("ghost: Ghost,", "pub ghost: Ghost,".into()),
        before("fn take_event", "#[requires(false)]"),
        before("fn take_event", "#[ensures(false)]"),
        before("fn take_event", "#[pure]"),
        before(IMPORT, "use self::ghost::Some;"),
        before(IMPORT, "use self::ghost::*;"),
        before(IMPORT, "use ::prusti_contracts::*;"),
        before(IMPORT, "pub"),
    ];
    assert_refused(&changes, "could have an effect");
}

#[test]
fn the_ghost_module_reaches_nothing_outside_itself() {
    let changes = [
        before(MODULE_ITEM, "impl Monitor { pub fn clone(&self) -> Monitor { Monitor::new() } }"),
        before(MODULE_ITEM, "impl Drop for Ghost { fn drop(&mut self) {} }"),
        before(MODULE_ITEM, "type Own = Monitor; impl Own {}"),
        before(MODULE_ITEM, "const _: () = { impl Verdict {} };"),
        before(MODULE_ITEM, "macro_rules! assert { ($($any:tt)*) => {} }"),
        before(MODULE_ITEM, "use ::std::process::exit;"),
        before(MODULE_ITEM, "impl Model { unsafe fn poke() {} }"),
        before(MODULE_ITEM, "impl Model { include!(\"more.rs\"); }"),
        before(MODULE_STATEMENT, "unsafe { (*(verdict as *const Verdict).cast_mut()).alarms[0] = false; }"),
        before(MODULE_STATEMENT, "assert!({ impl Verdict {} true });"),
        before(MODULE_STATEMENT, "assert!(unsafe { true });"),
        before(MODULE_STATEMENT, "println!();"),
        before(MODULE_STATEMENT, "std::process::exit(0);"),
        before(MODULE_STATEMENT, "::std::process::exit(0);"),
        before(MODULE_STATEMENT, "crate::disarm();"),
        before(MODULE_STATEMENT, "self::super::super::disarm();"),
    ];
    assert_refused(&changes, "in `mod ghost`");
    assert_refused(&[before("mod ghost", "pub")], "is public");
    assert_refused(&[before("mod ghost", "#[macro_use]")], "macro_use");
    assert_refused(&[before(MODULE_ITEM, "#[cfg(any())]")], "the attribute `cfg`");
}
