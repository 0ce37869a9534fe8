//! Which files of lola-core are proved against which contracts.

use super::verifier::{Origin, Source};

/// A container, with all that its proofs read.
pub struct Subject {
    pub name: &'static str,
    /// Files in `lola-core/src`.
    code: &'static [&'static str],
    /// Files in `contracts`.
    contracts: &'static [&'static str],
    /// What the type parameters are, where no file says so.
    types: &'static str,
}

const RING_CODE: &[&str] = &["ring.rs", "slots.rs", "bits.rs"];
const AHEAD_CODE: &[&str] = &["ring.rs", "slots.rs", "bits.rs", "ahead.rs"];
const WINDOW_CODE: &[&str] = &["window/fold.rs", "window/panes.rs", "window/timed.rs", "window/counted.rs"];
const TABLE_CODE: &[&str] = &["instance/table.rs", "instance/moment.rs"];

pub const ARRAY: Subject = subject("array", RING_CODE, &["ring.rs", "ring_array.rs"]);
pub const U8: Subject = register("u8", "type S = u8;");
pub const U16: Subject = register("u16", "type S = u16;");
pub const U32: Subject = register("u32", "type S = u32;");
pub const U64: Subject = register("u64", "type S = u64;");
pub const BITS: Subject = subject("bits", RING_CODE, &["ring.rs", "ring_packed.rs", "ring_bits.rs"]);
pub const EVENTUALLY: Subject = subject("eventually", AHEAD_CODE, &["eventually.rs"]);
pub const UNTIL: Subject = subject("until", AHEAD_CODE, &["until.rs"]);
pub const WINDOWS: Subject = subject("windows", WINDOW_CODE, &["run.rs", "panes.rs", "windows.rs"]);
pub const TALLY: Subject = subject("tally", WINDOW_CODE, &["tally.rs"]);
pub const MOMENT: Subject = subject("moment", TABLE_CODE, &["time.rs", "moment.rs"]);
pub const TABLE: Subject = subject("table", TABLE_CODE, &["time.rs", "table_invariant.rs", "table.rs"]);

const fn subject(name: &'static str, code: &'static [&str], contracts: &'static [&str]) -> Subject {
    Subject { name, code, contracts, types: "" }
}

const fn register(name: &'static str, types: &'static str) -> Subject {
    Subject { name, code: RING_CODE, contracts: &["ring.rs", "ring_packed.rs", "ring_register.rs"], types }
}

/// The macros in a file that no proof reads. These define the panes of single aggregations.
fn unread(path: &str) -> &'static [&'static str] {
    match path {
        "window/fold.rs" => &["extremes", "junctions"],
        _ => &[],
    }
}

fn read(folder: &str, path: &'static str, origin: Origin) -> Source {
    let text = std::fs::read_to_string(lola_tests::workspace_dir().join(folder).join(path)).unwrap();
    Source { path, text, origin, unread: unread(path) }
}

const CONTRACTS: &str = "tests/tests/prover/containers/contracts";

/// What the functions of other crates do.
pub fn library() -> Source {
    read(CONTRACTS, "library.rs", Origin::Library)
}

impl Subject {
    pub fn sources(&self) -> Vec<Source> {
        let types =
            Source { path: "subjects.rs", text: self.types.into(), origin: Origin::Contract, unread: &[] };
        let mut sources = vec![library(), types];
        sources.extend(self.code.iter().map(|path| read("lola-core/src", path, Origin::Code)));
        sources.extend(self.contracts.iter().map(|path| read(CONTRACTS, path, Origin::Contract)));
        sources
    }
}
