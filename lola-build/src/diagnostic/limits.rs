//! The limits past which a spec is refused. They keep every stage quick and its stack bounded.

/// Bytes of a spec's text, as UTF-8.
pub const TEXT_BYTES: usize = 4 << 20;
/// Inputs, outputs, triggers and assumptions together.
pub const STREAMS: usize = 20_000;
/// Streams after arrays are written out, with those that their rewrites add for each element.
pub const STREAMS_WITH_ARRAYS: usize = 100_000;
/// Levels of brackets, of `if`s, and of prefix operators and powers, each counted on its own.
pub const NESTING: usize = 200;
/// Files that a spec includes, the standard library among them.
pub const INCLUDED_FILES: usize = 200;
/// The `eval` clauses of one stream.
pub const CLAUSES: usize = 200;
/// The magnitude of an offset.
pub const OFFSET: i64 = 1_000_000;
/// Bytes of monitor state, unless `Config::max_state_bytes` says otherwise.
pub const STATE_BYTES: u64 = 16 << 20;
/// Operators and operands that copies, such as those of a function's body, add to a spec.
pub const EXPANSION: usize = 500_000;
/// Levels of operators in an expression whose calls are expanded.
pub const EXPANDED_DEPTH: usize = 1000;
/// Fields of one tuple. Rust compares and prints no longer ones.
pub const FIELDS: usize = 12;
/// Fields of one type, with those of the tuples and structs inside it. An array counts as one field and its element.
pub const NESTED_FIELDS: usize = 256;
/// Elements of one array, and values of one range in a generator or a `for`.
pub const ELEMENTS: usize = 4096;
/// Bools, numbers and enums in a value of one type.
pub const VALUES: usize = 16_384;
/// Variants of one enum.
pub const VARIANTS: usize = 1024;
/// Operators in one chain that compare Bools by their order, as in `p < q < r`.
pub const ORDERED_BOOLS: usize = 4;
/// The events of one test, and also its deadlines or its positions.
pub const TEST_INSTANTS: u64 = 10_000_000;
/// Values of which a percentile is taken. Each is a stream.
pub const SORTED_VALUES: u64 = 1000;
