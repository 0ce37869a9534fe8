//! The analysis of a spec whose long arrays are loops. `ir/sweep.rs` has the idea.

mod copy;
mod element;
mod kinds;
mod split;

use super::{Analysis, Options, Parsed};
use crate::ir::{Spec, Sweep};
use split::Split;

/// Only `emit` and `prove` take this. All else works on the plain [`Analysis`], which has a stream for each element.
#[derive(Debug)]
pub struct Looped {
    /// It has the warnings and the tests, and no instances. Its added inputs are the results of the sweeps. In a timed spec an event
    /// carries those exactly if their sweep runs.
    pub outer: Analysis,
    /// The streams and the patterns before the split, where one element stands for all.
    pub unsplit: Box<Spec>,
    /// Each longer array is a loop.
    pub longest_unrolled: usize,
    /// In the order in which they run.
    pub loops: Vec<Loop>,
}

#[derive(Debug)]
pub struct Loop {
    pub sweep: Sweep,
    /// It has no time, no delay, no trigger and no parameter, and only Bools and numbers.
    pub element: Analysis,
}

impl Looped {
    /// Arrays up to this length are quicker, and hardly larger, with a stream for each element.
    pub const LONGEST_UNROLLED: usize = 64;

    /// Gives `None` if the spec has an error, has no array longer than `longest_unrolled`, or does something with one
    /// that no loop can. Call it inside [`crate::threads::with_deep_stack`].
    pub fn of_parsed(parsed: &Parsed, options: Options, longest_unrolled: usize) -> Option<Self> {
        let Parsed { tree, source, .. } = parsed;
        if !tree.all_declarations().iter().any(|each| each.has_array && !source.is_built_in(each.span)) {
            return None;
        }
        let whole = Analysis::of_tree(parsed.clone(), options, longest_unrolled).ok()?;
        if !can_be_split(&whole.spec) {
            return None;
        }
        let mut split = Split::of(&whole.spec, &whole.plan)?;
        let planned = |spec, warnings| {
            let plan = super::plan(&spec, options.max_state_bytes, &mut Vec::new())?;
            Some(Analysis {
                source: whole.source.clone(),
                tree: tree.clone(),
                spec,
                plan,
                tests: Vec::new(),
                warnings,
                asserted: None,
            })
        };
        let (outer, unsplit) = split.outer(whole.spec);
        let outer = Analysis { tests: whole.tests, ..planned(outer, whole.warnings)? };
        let loops = split
            .sweeps
            .into_iter()
            .map(|(sweep, spec)| Some(Loop { sweep, element: planned(spec, Vec::new())? }));
        Some(Self {
            outer,
            unsplit: Box::new(unsplit),
            longest_unrolled,
            loops: loops.collect::<Option<_>>()?,
        })
    }
}

/// Whether `spec` has anything to sweep, and nothing that sweeps do not go with.
fn can_be_split(spec: &Spec) -> bool {
    let has_long_array = spec.tuples.iter().any(|whole| whole.fields.has_swept());
    (has_long_array || !spec.element_marks.accumulations.is_empty())
        && spec.tables.is_empty()
        && !spec.whole_tunables.iter().any(|whole| whole.fields.has_swept())
}
