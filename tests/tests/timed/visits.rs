//! Which instances an instant looks at.

use lola_build::internal::lower::{self, Among, NodeId};
use lola_tests::analyse;

/// For the stream `s` with these clauses: how many instances its `eval` visits, and how many its `close`.
fn visited(clauses: &str) -> Vec<&'static str> {
    let life = "(id: UInt8, bus: Bool) spawn with (sender, port)";
    let text = format!(
        "input sender, kind: UInt8, port: Bool
         output heard{life} eval when sender == id && port == bus with kind
         output s{life} {clauses}"
    );
    let analysis = analyse(&text).unwrap_or_else(|error| panic!("{error}"));
    let (spec, lowered) = (&analysis.spec, lower::lower(&analysis.spec, &analysis.plan));
    let table = &spec.tables[1];
    let visits = [table.owner].into_iter().chain(table.close).map(|id| match lowered.visits[&id].among {
        Among::Key { others: NodeId::FALSE, .. } => "one",
        Among::Key { .. } => "one or all",
        Among::Due(_) => "those due",
        Among::All => "all",
    });
    visits.collect()
}

#[test]
fn an_event_that_concerns_one_key_visits_one_instance() {
    let filters = [
        "sender == id && port == bus",
        "bus == port && kind == 1 && id == sender % 4",
        "sender == id && port == bus && kind / id > 1",
        "heard(id, bus) > 3 && sender == id && port == bus",
    ];
    for filter in filters {
        assert_eq!(visited(&format!("eval when {filter} with 1")), ["one"], "{filter}");
    }
    let own = "eval when sender == id && port == bus with kind";
    assert_eq!(visited(&format!("{own} close when s(id, bus) == 0")), ["one", "one"]);
    assert_eq!(visited("eval @1s with 1 close when sender == id && port == bus"), ["those due", "one"]);
}

#[test]
fn no_instance_is_skipped_whose_clause_may_apply_or_fault() {
    let filters = [
        ("sender == id", "all"),
        ("sender == id && port == bus || kind == 0", "one or all"),
        ("sender != id && port == bus", "all"),
        ("kind / id > 1 && sender == id && port == bus", "one or all"),
        ("sender + 1 == id && port == bus", "one or all"),
    ];
    for (filter, expected) in filters {
        assert_eq!(visited(&format!("eval when {filter} with 1")), [expected], "{filter}");
    }
}
