//! The contracts of a monitor with instances: both provers check them, and neither lets a wrong one pass.

use crate::instances::{COUNTER, SILENCE, assert_each_is_refused, unbroken};
use crate::proofs::assert_all_proved;
use crate::{analyse, edited, ghost_code, prove_alone, viper};
use lola_build::ErrorKind;
use lola_tests::random::{self, seeds};

/// Instances that spawn, count, close and raise an alarm with a formatted message.
pub const VISITS: &str = "input key, gone: UInt8
    #[capacity=\"2\"]
    trigger(id: UInt8) spawn with key eval when key == id && seen(id).hold(or: 0) > 3 with \"{} is back.\".format(id / 2)
    #[capacity=\"2\"]
    output seen(id: UInt8): Int8 spawn with key eval when key == id with seen(id).last(or: 0) + 1 close when gone == id";
/// One table, which Viper is quickest with.
const ECHO: &str = "input key: UInt8
    trigger(id: UInt8) spawn with key eval when key >= id with \"{} is passed.\".format(key) close when key == 0";
pub const REPLY: &str = "input request, reply: Bool
    trigger spawn when request eval @2s with \"No reply in time.\" close when reply";
/// Two parameters, a ring, a lookup, and deadlines between two nanoseconds.
pub const PAIRS: &str = "input a: UInt8, b: Bool, x: Int16
    output s(i: UInt8, j: Bool): Int16 spawn with (a, b) eval @x with x + s(i, j).offset(by: -6).defaults(to: 1)
    output t @3Hz := s(1, true).hold(or: 2)";

fn has_contracts(spec: &str) -> bool {
    ghost_code(&analyse(spec)).contains("mod contracts {")
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn those_of_random_specs_hold() {
    let all = seeds(0..random::sweep(20, 400)).map(|seed| random::instance_spec(seed).text);
    let random = Vec::from_iter(all.filter(|text| !text.contains("over_instances")));
    assert!(!random.is_empty());
    let texts = Vec::from_iter([VISITS, REPLY, PAIRS].map(str::to_owned).into_iter().chain(random));
    assert!(texts.iter().all(|text| has_contracts(text)));
    assert_all_proved(&texts);
}

const NOT_THE_SPECS: &str = "the contracts may not say of it what the spec does";
const NOT_KEPT: &str = "a postcondition may not hold";

/// The spec, a change of its contracts alone, and what the refusal must say.
const WRONG_CONTRACTS: [(&str, &str, &str, &str); 11] = [
    (VISITS, ".of(found).memory.seen_1", ".of(0).memory.seen_1", NOT_THE_SPECS),
    (VISITS, "&& !before.tables.seen.is_full())", ")", NOT_THE_SPECS),
    (VISITS, "&& !self.fresh_seen_close(before, key);", ";", NOT_KEPT),
    (VISITS, "same(item.1, self.present_seen(before, key))", "same(item.1, 1_i8)", NOT_KEPT),
    (VISITS, "before.tables.seen.is_older(key, other)", "before.tables.seen.is_older(other, key)", NOT_KEPT),
    (VISITS, "self.verdict.alarms[0] == (exists(", "self.verdict.alarms[0] != (exists(", NOT_KEPT),
    (REPLY, "self.exact_time() + 2000000000i128", "self.exact_time() + 2000000001i128", NOT_KEPT),
    (
        REPLY,
        "#[requires(first_deadline(&*self) < END)]",
        "#[requires(first_deadline(&*self) < 9_i128)]",
        "a precondition",
    ),
    (PAIRS, "let is_longer = is_stored &&", "let is_longer = !is_stored &&", NOT_KEPT),
    (
        SILENCE,
        "end < self.exact_time() + 500000000i128",
        "end < self.exact_time() + 500000001i128",
        "may not",
    ),
    (VISITS, "#[ensures(forall(", "#[ensures(!forall(", "`forall` where it is not simply claimed"),
];

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_wrong_one_is_refused() {
    assert_each_is_refused(&WRONG_CONTRACTS, |code, old, new| code.replace(old, new));
}

/// Such a file is not erased before it is read, so the reader must refuse what erasure would hide.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn no_effect_hides_beside_them() {
    let effect = "self.verdict.alarms[0] = false;";
    let call = "self.ghost.follow(Some((time, event)), &self.verdict);";
    let item = "pub(super) use ::lola_core::ghost::same;";
    let additions = [
        (call, format!("assert!({{ {effect} true }});")),
        (call, "assert!(time < 9);".into()),
        (call, "let own = &*self;".into()),
        (call, "self.verdict.alarms[0] = self.tables.trigger_0.has(0);".into()),
        (call, "assert!(forall(|key: u8| key == key));".into()),
        (call, format!("self.ghost.log.push({{ {effect} 0 }});")),
        (item, "impl Monitor { pub fn clone(&self) -> Monitor { Monitor::new() } }".into()),
        (item, "use ::std::process::exit;".into()),
        ("use self::ghost::Ghost;", "use self::ghost::same;".into()),
        ("fn take_event", "#[trusted]".into()),
    ];
    let analysis = analyse(ECHO);
    let code = unbroken(ECHO);
    for (old, addition) in additions {
        let outcome = prove_alone(&analysis, &edited(&code, old, &format!("{addition} {old}")));
        let refusal = outcome.err().unwrap_or_else(|| panic!("proved: {addition}"));
        assert_eq!(refusal.kind(), ErrorKind::Finding, "{addition}: {refusal}");
    }
}

/// Just after a `close`, a table seems to have no deadline. As a fact, that would rule out each close while one is pending.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_contract_gives_the_proof_of_the_code_no_fact() {
    let helper =
        "#[requires(tables.trigger_0.first_deadline() >= 0i128)] fn look(tables: &Tables) -> bool { true }";
    let close = "self.tables.trigger_0.close(place);";
    let code =
        edited(&unbroken(REPLY), "use self::ghost::Ghost;", &format!("use self::ghost::Ghost; {helper}"));
    let code = edited(&code, close, &format!("{close} let has_looked = look(&self.tables);"));
    prove_alone(&analyse(REPLY), &code).unwrap();
    let code = edited(
        &code,
        "let mut place = Place::NONE;",
        "let mut place = Place::NONE; let is_pending = self.timeline.next_0 < NEVER;",
    );
    let wrong = "self.verdict.time = if is_pending && now.reply && !at.has_request { 0 } else { at.time };";
    let refusal =
        prove_alone(&analyse(REPLY), &edited(&code, "self.verdict.time = at.time;", wrong)).unwrap_err();
    assert!(refusal.to_string().contains("the time of its instant"), "{refusal}");
}

#[test]
fn what_has_none_is_refused_for_viper_by_name() {
    let pair = "input a: UInt8 output s(i: (UInt8, UInt8)) spawn with (a, a) eval @a with a";
    for (spec, name) in
        [(COUNTER, "an aggregation over instances"), (pair, "an output with instances whose key")]
    {
        let analysis = analyse(spec);
        let refusal = viper::prove(&analysis, &ghost_code(&analysis)).unwrap_err();
        assert!(refusal.to_string().contains(&format!("Viper does not take {name}")), "{refusal}");
    }
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn viper_proves_instances_with_a_formatted_message() {
    let analysis = analyse(ECHO);
    assert_eq!(viper::prove(&analysis, &ghost_code(&analysis)).unwrap().prover, "Viper's Silicon");
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn viper_proves_histories_lookups_clocks_and_windows() {
    for spec in [VISITS, REPLY, PAIRS, SILENCE] {
        let analysis = analyse(spec);
        viper::prove(&analysis, &ghost_code(&analysis)).unwrap_or_else(|error| panic!("{spec}\n{error}"));
    }
}

/// The built-in prover refuses most of these too, but in other words.
#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn viper_refutes_wrong_code_and_wrong_invariants() {
    let changes = [
        (ECHO, "self.tables.trigger_0.close(place);", ""),
        (ECHO, "key_0: self.tables.trigger_0.key(place)", "key_0: now.key"),
        (ECHO, "body_invariant!(self.tables.trigger_0.knows(place));", "body_invariant!(place.exists());"),
        (REPLY, "self.tables.trigger_0.pass(Moment::new(at.time, 0));", ""),
    ];
    for (spec, old, new) in changes {
        let code = unbroken(spec);
        assert!(code.contains(old), "{old}");
        let refusal = viper::prove(&analyse(spec), &code.replace(old, new)).unwrap_err();
        assert!(
            refusal.kind() == ErrorKind::Finding && refusal.to_string().contains("Viper says"),
            "{old}: {refusal}"
        );
    }
}
