//! The size of a monitor, and the error for one that is too large.

use super::fold::{Fold, Shape};
use super::graph::Edge;
use super::history::History;
use super::monitor::Plan;
use super::size::Size;
use super::strategy::VerdictStorage;
use crate::diagnostic::{Diagnostic, quoted};
use crate::ir::{DURATION_UNITS, Extent, Period, Spec, StreamId, Type, written_duration};

const WORD: u64 = 8;
/// Sizes saturate here. No limit admits such a monitor.
const UNCOUNTED: u64 = u64::MAX;

impl Plan {
    /// The bytes that tell the time: the schedule's, or the step counter.
    fn clock_bytes(&self) -> u64 {
        self.schedule.as_ref().map_or(WORD, |schedule| schedule.bytes())
    }

    /// The sizes of the tables, of the verdict if the monitor holds it, and of the tunables.
    fn other_parts(&self, spec: &Spec) -> [Size; 3] {
        let tables = Size::together(spec.tables().map(|(id, _)| self.table_size(spec, id)));
        let has_verdict = self.verdict_storage == VerdictStorage::InMonitor;
        let tuning = Size::together(spec.tunables.iter().map(|tunable| Size::of(tunable.ty())));
        [tables, Size::together(has_verdict.then(|| Self::size_of_stored_verdict(spec))), tuning]
    }

    /// What the limit counts: all of the state on a 64-bit target, without padding between its parts.
    pub fn state_bytes(&self, spec: &Spec) -> u64 {
        let outside = spec.iter().filter(|(_, stream)| stream.table.is_none());
        let tally_bytes = |id: StreamId| self[id].tally.map_or(0, |int| Type::Int(int).bytes());
        let histories = outside.map(|(id, stream)| self[id].history.bytes(stream.ty) + tally_bytes(id));
        let folds = self.folds.iter().filter(|fold| self[fold.stream].table.is_none()).map(Fold::bytes);
        let others = self.other_parts(spec).map(|size| size.bytes);
        histories.chain(folds).chain(others).fold(self.clock_bytes(), u64::saturating_add)
    }

    /// `size_of::<Monitor>()` on a 64-bit target.
    pub fn monitor_bytes(&self, spec: &Spec) -> u64 {
        let clock = Size { bytes: self.clock_bytes(), alignment: WORD };
        Size::together(self.storage(spec, None).into_iter().chain(self.other_parts(spec)).chain([clock]))
            .bytes
    }
}

/// The error for a monitor whose state is past `limit`. It points at what takes the most.
pub fn refusal(spec: &Spec, plan: &Plan, limit: u64) -> Option<Diagnostic> {
    let bytes = Some(plan.state_bytes(spec)).filter(|&bytes| bytes > limit || bytes == UNCOUNTED)?;
    let age = |edge: &Edge| plan.age(edge.reader, edge.offset, edge.stream);
    let cost = |edge: &Edge| {
        let ty = spec[edge.stream].ty;
        History::of(age(edge), ty).bytes(ty)
    };
    let costliest = plan.edges.iter().max_by_key(|edge| cost(edge));
    let (message, or_raise) = if bytes == UNCOUNTED {
        ("the monitor needs more state than a 64-bit machine can address".to_owned(), "")
    } else {
        let message =
            format!("the monitor needs {bytes} bytes of state, past the limit of {}", written_limit(limit));
        (message, ", or raise the limit with `Config::max_state_bytes`")
    };
    let largest = spec
        .tables()
        .map(|(id, table)| (plan.table_size(spec, id).bytes, table))
        .max_by_key(|(bytes, _)| *bytes);
    if let Some((taken, table)) = largest.filter(|(taken, table)| *taken > bytes / 4 && table.capacity > 1) {
        let label = format!("its {} instances take {} bytes", table.capacity, written_count(taken));
        let help = format!("give it a smaller `#[capacity]`, shorter windows or smaller offsets{or_raise}");
        return Some(Diagnostic::error(spec[table.owner].span, message).label(label).help(help));
    }
    let largest = plan.folds.iter().max_by_key(|fold| fold.bytes());
    if let Some(fold) = largest.filter(|fold| fold.bytes() > costliest.map_or(0, cost)) {
        let window = &spec.windows[fold.window.0];
        let label = format!(
            "{} takes {} panes",
            window.describe(&spec[spec.windowed(window)].name),
            written_count(fold.shape.panes())
        );
        let room = limit.min(UNCOUNTED - 1).saturating_sub(bytes.saturating_sub(fold.bytes()));
        let help = match period_that_fits(fold, window.extent, room) {
            Some(period) => {
                format!("it keeps a pane for each period of its reader; `@{period}` would do{or_raise}")
            }
            None => format!("use shorter windows or longer periods{or_raise}"),
        };
        return Some(Diagnostic::error(window.span, message).label(label).help(help));
    }
    let label = costliest
        .map(|edge| format!("this keeps {} values of {}", age(edge), quoted(&spec[edge.stream].name)));
    let error = Diagnostic::error(costliest.map(|edge| edge.span).unwrap_or_default(), message);
    Some(error.label(label.unwrap_or_default()).help(format!("use smaller offsets or types{or_raise}")))
}

fn written_limit(bytes: u64) -> String {
    if bytes >= 1 << 20 && bytes.is_multiple_of(1 << 20) {
        format!("{} MiB", bytes >> 20)
    } else {
        format!("{bytes} bytes")
    }
}

/// A count that has saturated is only a lower bound.
fn written_count(count: u64) -> String {
    if count == UNCOUNTED { "over 10^19".to_owned() } else { count.to_string() }
}

/// The shortest round period with which the fold takes at most `room` bytes.
fn period_that_fits(fold: &Fold, extent: Extent, room: u64) -> Option<String> {
    let Extent::Time { nanos, .. } = extent else { return None };
    let round = DURATION_UNITS
        .iter()
        .flat_map(|(_, unit)| [1, 2, 5, 10, 20, 50, 100, 200, 500].map(|count| unit * count));
    let fitting = round.filter(|&length| length < nanos).chain([nanos]).filter(|&length| {
        let shape = Period::new(length.into(), 1)
            .map(|period| Shape::of(fold.aggregation, Extent::Time { nanos, period }));
        shape.is_some_and(|shape| Fold { shape, ..*fold }.bytes() <= room)
    });
    fitting.min().map(written_duration)
}
