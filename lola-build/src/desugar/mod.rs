//! From the syntax tree and its names to [`Desugared`]: a smaller language, which is all that `check` has to know.
//!
//! Each piece of sugar has a file, which opens with what it becomes. The work has three steps:
//!
//! 1. `outline` finds the streams that each declaration stands for, and `survey` refuses one whose expressions are misused.
//! 2. `declaration` and `expression` walk those streams, and hand each piece of sugar to its file.
//! 3. Whatever has a past or a future but no name, such as the operand of `once`, becomes a hidden stream on the way.

mod access;
mod aggregation;
mod amount;
mod annotation;
mod call;
mod chain;
mod declaration;
mod delta;
mod desugarer;
mod expression;
mod frame;
mod function;
mod instance;
mod lifecycle;
mod membership;
mod method;
mod mirror;
mod operand;
mod outline;
mod probability;
mod read;
mod round;
mod suffix;
mod survey;
mod timed;
mod tree;
mod trigger;
mod writer;

pub use access::{Access, Aggregate, Over, Variant};
pub use amount::with_amount;
pub use tree::*;

use crate::diagnostic::{Diagnostic, Source};
use crate::resolve::Names;
use crate::syntax::SyntaxTree;
use desugarer::Desugarer;

/// `is_timed` makes the spec timed even if nothing in it says so.
///
/// After an error the result holds a stand-in, so that later stages still find their own errors. It is `None` only if the
/// spec expands past a limit.
pub fn desugar(
    tree: &SyntaxTree,
    names: &Names,
    is_timed: bool,
    source: &mut Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Desugared> {
    let mut output =
        Desugared { is_timed: is_timed || timed::is_timed(tree, source), ..Desugared::default() };
    let mut survey = survey::Survey::new(names);
    let mut outlines = Vec::new();
    for declaration in &tree.declarations {
        let outlined = annotation::read(declaration, source, &mut output, diagnostics).and_then(|capacity| {
            survey.declaration(declaration)?;
            outline::outlines(declaration, capacity, diagnostics)
        });
        match outlined {
            Ok(more) => outlines.extend(more.into_iter().flat_map(|each| trigger::by_message(each, source))),
            Err(error) => diagnostics.push(*error),
        }
    }
    mirror::share_lifecycles(&mut outlines, names);
    Desugarer::new(output, &outlines, survey, source, diagnostics).all().ok()
}
