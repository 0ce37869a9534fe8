//! From the syntax tree and its names to [`Desugared`]: a smaller language, which is all that `check` has to know.
//!
//! Each piece of sugar has a file, which opens with what it becomes. The work has three steps:
//!
//! 1. `outline` finds the streams that each declaration stands for, and `survey` refuses one whose expressions are misused.
//!    `repeat` unrolls each `for`.
//! 2. `declaration` and `expression` walk those streams, and hand each piece of sugar to its file.
//! 3. Whatever has a past or a future but no name, such as the operand of `once`, becomes a hidden stream on the way.

mod access;
mod aggregation;
mod amount;
mod annotation;
mod block;
mod call;
mod chain;
mod construct;
mod declaration;
mod delta;
mod desugarer;
mod elements;
mod elementwise;
mod enums;
mod expression;
mod frame;
mod function;
mod generator;
mod index;
mod instance;
mod integer;
mod label;
mod lifecycle;
mod matching;
mod membership;
mod method;
mod mirror;
mod operand;
mod order;
mod outline;
mod probability;
mod read;
mod repeat;
mod requirement;
mod round;
mod shape;
mod structs;
mod suffix;
mod survey;
mod swept;
mod timed;
mod timer;
mod tree;
mod trigger;
mod types;
mod writer;

pub use access::{Access, Aggregate, Over, Variant};
pub use amount::with_amount;
pub use construct::{Construct, SharedId, Step, TypeKind, WrittenType};
pub use elements::lengths_differ;
pub use structs::no_such_field;
pub use swept::needs_unrolling;
pub use tree::*;

use crate::diagnostic::{Diagnostic, Source};
use crate::resolve::Names;
use crate::syntax::{self, SyntaxTree};
use desugarer::Desugarer;
use label::Dialect;
use outline::Outline;
use repeat::Outlined;
use survey::Survey;

/// What becomes of a spec's assertions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Assertions {
    LeftOut,
    /// They follow all other written declarations, which keep their places and the numbers of their nodes.
    Last,
}

/// `is_timed` makes the spec timed even if nothing in it says so. For `longest_unrolled`, see `swept.rs`.
///
/// After an error the result holds a stand-in, so that later stages still find their own errors. It is `None` only if the
/// spec expands past a limit.
pub fn desugar(
    tree: &SyntaxTree,
    names: &Names,
    assertions: Assertions,
    is_timed: bool,
    longest_unrolled: usize,
    source: &mut Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Desugared> {
    let declarations = tree.all_declarations();
    let has_arrays = declarations.iter().any(|each| each.has_array && !source.is_built_in(each.span));
    let mut output = Desugared { longest_unrolled, ..Desugared::default() };
    let mut survey = Survey::new(names, has_arrays, longest_unrolled);
    let dialect = Dialect::of(tree, names);
    let outlined = outline_all(&tree.declarations, dialect, &mut survey, &mut output, source, diagnostics);
    let mut outlines = Vec::new();
    for each in &outlined {
        if let Outlined::Stream(outline) = each {
            outlines.push((**outline).clone());
        }
    }
    if outlines.len() < outlined.len() {
        // The ranges may need constants and lengths, so a first pass desugars as much as they ask for.
        let outside = std::mem::take(&mut outlines);
        let mut first_pass = Desugarer::new(Desugared::default(), &outside, &survey, source, diagnostics);
        first_pass.unroll(&outlined, &mut outlines).ok()?;
        output.consulted = first_pass.output.consulted;
    }
    output.has_arrays = has_arrays;
    mirror::share_lifecycles(&mut outlines, names);
    label::make_unique(&mut outlines, dialect, diagnostics);
    output.is_timed = is_timed || timed::is_timed(tree, &outlines, names, source);
    if !output.is_timed
        && dialect == Dialect::Rtlola
        && let Some(warning) = timed::by_labels_alone(tree)
    {
        output.is_timed = true;
        diagnostics.push(warning);
    }
    place_assertions(&mut outlines, assertions, output.is_timed, diagnostics);
    Desugarer::new(output, &outlines, &survey, source, diagnostics).all().ok()
}

/// Leaves out the assertions, or moves them to the end. In a spec without time, it refuses those that need time.
fn place_assertions(
    outlines: &mut Vec<Outline>,
    assertions: Assertions,
    is_timed: bool,
    diagnostics: &mut Vec<Diagnostic>,
) {
    outlines.retain(|outline| {
        if !is_timed && let Some(refusal) = timed::refuse_assertion(outline) {
            diagnostics.push(refusal);
            return false;
        }
        !outline.is_assertion || assertions == Assertions::Last
    });
    outlines.sort_by_key(|outline| outline.is_assertion);
}

/// Outlines each declaration that has no error, and puts what its annotations say into `output`.
fn outline_all<'w>(
    declarations: &'w [syntax::Declaration],
    dialect: Dialect,
    survey: &mut Survey,
    output: &mut Desugared,
    source: &Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Outlined<'w>> {
    let mut all = Vec::new();
    for declaration in declarations {
        let outlined = annotation::read(declaration, source, output, diagnostics).and_then(|capacity| {
            survey.declaration(declaration)?;
            outline::outlines(declaration, capacity, survey.has_arrays, diagnostics)
        });
        let label = label::read(declaration, dialect, diagnostics);
        let description = declaration.description.as_deref();
        match outlined {
            Ok(more) => {
                let labelled =
                    more.into_iter().map(|each| Outline { label: label.clone(), description, ..each });
                let streams = labelled.flat_map(|each| trigger::by_message(each, source));
                all.extend(streams.map(|outline| Outlined::Stream(Box::new(outline))));
            }
            Err(error) => diagnostics.push(*error),
        }
        if let syntax::DeclarationKind::Repeat(repeat) = &declaration.kind {
            all.push(Outlined::Repeat(
                repeat,
                outline_all(&repeat.body, dialect, survey, output, source, diagnostics),
            ));
        }
    }
    all
}
