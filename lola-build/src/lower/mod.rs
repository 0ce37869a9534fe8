//! Stage 4: each stream's expression as a formula for each phase, optimised.
//!
//! Faults become ordinary Bool values here, and every operation is total. So a formula may compute
//! more than the spec evaluates, as long as it masks the faults of what the spec would skip.

mod cause;
mod extreme;
mod formula;
mod interval;
mod latest;
mod phase;
mod predictable;
mod range;
mod share;
mod translate;
mod visit;

pub use cause::{Causes, causes};
pub use formula::{Formulas, LoweredScope, Node, NodeId, NodeOp, Outcome};
pub use interval::PRODUCT_BOUNDS;
pub use latest::Latest;
pub use phase::Phase;
pub use range::Ranges;
pub use share::Shared;
pub use visit::{Among, Visit};

use crate::ir::{Spec, StreamId};
use crate::plan::Plan;
use formula::Folding;
use std::collections::HashMap;
use translate::{Translator, ValueSource};

#[derive(Debug)]
pub struct Lowered {
    pub formulas: Formulas,
    /// The formula of each stream but the inputs, by phase. A trigger's or an assumption's value is its alarm.
    outcomes: Vec<Option<[Outcome; 3]>>,
    /// The loop's formulas for `scan`, which does better without the rewrite in `extreme`.
    block_outcomes: Vec<Option<Outcome>>,
    /// In a timed spec, whether each stream but the inputs gets a value.
    clocks: Vec<Option<Outcome>>,
    /// For each stream of a table, the instances in which to evaluate it.
    pub visits: HashMap<StreamId, Visit>,
    /// Costly values that several streams use, each after those that it uses itself.
    pub shared: Vec<Shared>,
    pub ranges: Ranges,
    pub latest: Latest,
    /// The first step of the loop. It is below the plan's prefix length where defaults are zero,
    /// since histories hold zero wherever a stream has no value.
    pub loop_start: u64,
}

impl Lowered {
    pub fn outcome(&self, id: StreamId, phase: Phase) -> Option<Outcome> {
        self.outcomes[id.0].map(|phases| phases[phase as usize])
    }

    pub fn clock(&self, id: StreamId) -> Option<Outcome> {
        self.clocks[id.0]
    }

    pub fn outcome_in_block(&self, id: StreamId) -> Option<Outcome> {
        self.block_outcomes[id.0]
    }

    /// Whether the stream needs a fault flag in any phase.
    pub fn can_fault(&self, id: StreamId) -> bool {
        let phases = self.outcomes[id.0].iter().flatten();
        phases.chain(&self.clocks[id.0]).any(|outcome| outcome.can_fault())
    }
}

pub fn lower(spec: &Spec, plan: &Plan) -> Lowered {
    let ranges = Ranges::infer(spec, plan);
    let predictable = predictable::Predictable::find(spec, plan);
    let latest = Latest::find(spec, plan);
    let mut formulas = Formulas::new(Folding::Constants);
    let mut loop_start = plan.postfix_len;
    let mut outcomes = vec![None; spec.streams.len()];
    let mut block_outcomes = vec![None; spec.streams.len()];
    let mut clocks = vec![None; spec.streams.len()];
    for reader in plan.order() {
        let source = |phase| ValueSource::Memory {
            ranges: &ranges,
            predictable: &predictable,
            latest: &latest,
            reader,
            phase,
        };
        if let Some(clock) = &spec[reader].clock {
            clocks[reader.0] =
                Some(Translator::new(&mut formulas, plan, source(Phase::Loop)).expr(&clock.condition));
        }
        // The rewrite takes arithmetic to prove, which is quick only in a short expression.
        let is_short = spec[reader].expr.as_ref().is_some_and(range::is_short);
        let mut translate = |phase, may_test_extremes| {
            let mut translator = Translator::new(&mut formulas, plan, source(phase));
            translator.may_test_extremes = may_test_extremes;
            let outcome = translator.stream(&spec[reader]);
            loop_start = loop_start.max(translator.last_tested_step);
            (outcome, translator.needs_defaults, translator.tests_extremes)
        };
        let (steady, needs_defaults, tests_extremes) = translate(Phase::Loop, is_short);
        block_outcomes[reader.0] =
            Some(if tests_extremes { translate(Phase::Loop, false).0 } else { steady });
        let prefix = if needs_defaults { translate(Phase::Prefix, is_short).0 } else { steady };
        let postfix = if needs_defaults && plan[reader].delay > 0 {
            translate(Phase::Postfix, is_short).0
        } else {
            steady
        };
        outcomes[reader.0] = Some([prefix, steady, postfix]);
    }
    let steady = outcomes.iter().flatten().map(|phases| phases[Phase::Loop as usize]);
    // No value of a timed spec is sure to be needed at every instant.
    let shared = if spec.is_timed { Vec::new() } else { share::shared(&formulas, plan, steady) };
    // Nothing in a timed spec is delayed, so all readers find a value at the same age.
    let source = ValueSource::Memory {
        ranges: &ranges,
        predictable: &predictable,
        latest: &latest,
        reader: StreamId(0),
        phase: Phase::Loop,
    };
    let visits = if spec.tables.is_empty() {
        HashMap::new()
    } else {
        visit::visits(spec, Translator::new(&mut formulas, plan, source))
    };
    Lowered { formulas, outcomes, block_outcomes, clocks, visits, shared, ranges, latest, loop_start }
}

/// The spec as contracts state it: over whole histories, and not optimised.
pub struct Definitions {
    pub formulas: Formulas,
    /// The formula of each stream but the inputs.
    pub expressions: Vec<Option<Outcome>>,
    /// In a timed spec, the formula of each of those streams' clocks.
    pub clocks: Vec<Option<Outcome>>,
}

pub fn definitions(spec: &Spec, plan: &Plan) -> Definitions {
    definitions_from(spec, plan, ValueSource::History)
}

/// The same for contracts that read a monitor's own memory, which counts values only for a default other than zero.
pub fn definitions_over_memory(spec: &Spec, plan: &Plan) -> Definitions {
    definitions_from(spec, plan, ValueSource::ZeroedHistory)
}

fn definitions_from(spec: &Spec, plan: &Plan, source: ValueSource) -> Definitions {
    let mut formulas = Formulas::new(Folding::Nothing);
    let mut translator = Translator::new(&mut formulas, plan, source);
    let each = spec.streams.iter().map(|stream| {
        let expression = stream.expr.as_ref().map(|_| translator.stream(stream));
        (expression, stream.clock.as_ref().map(|clock| translator.expr(&clock.condition)))
    });
    let (expressions, clocks) = each.unzip();
    Definitions { formulas, expressions, clocks }
}
