//! The size of a monitor, and the error for one that is too large.

use super::size::Size;
use super::{Edge, Fold, History, Plan, Shape};
use crate::diagnostic::{Diagnostic, quoted};
use crate::ir::{DURATION_UNITS, Extent, Period, Spec, written_duration};

const WORD: u64 = 8;

impl Plan {
    /// The bytes that tell the time: the schedule's, or the step counter.
    fn clock_bytes(&self) -> u64 {
        self.schedule.as_ref().map_or(WORD, |schedule| schedule.bytes())
    }

    /// The tables, and the verdict that a monitor with any keeps.
    fn instances(&self, spec: &Spec) -> [Size; 2] {
        let tables = Size::together(spec.tables().map(|(id, _)| self.table_size(spec, id)));
        [tables, Size::together(spec.keeps_verdict().then(|| Self::verdict_size(spec)))]
    }

    /// What the limit counts: all of the state on a 64-bit target, without padding between its parts.
    pub fn state_bytes(&self, spec: &Spec) -> u64 {
        let outside = spec.iter().filter(|(_, stream)| stream.table.is_none());
        let histories =
            outside.map(|(id, stream)| self[id].history.bytes(stream.ty) + self[id].tally_bytes());
        let folds = self.folds.iter().filter(|fold| self[fold.stream].table.is_none()).map(Fold::bytes);
        let instances = self.instances(spec).map(|size| size.bytes);
        histories.chain(folds).chain(instances).fold(self.clock_bytes(), u64::saturating_add)
    }

    /// `size_of::<Monitor>()` on a 64-bit target.
    pub fn monitor_bytes(&self, spec: &Spec) -> u64 {
        let clock = Size { bytes: self.clock_bytes(), alignment: WORD };
        Size::together(self.storage(spec, None).into_iter().chain(self.instances(spec)).chain([clock])).bytes
    }
}

pub fn refusal(spec: &Spec, plan: &Plan, limit: u64) -> Option<Diagnostic> {
    let bytes = Some(plan.state_bytes(spec)).filter(|&bytes| bytes > limit)?;
    let age = |edge: &Edge| plan.age(edge.reader, edge.offset, edge.stream);
    let cost = |edge: &Edge| {
        let ty = spec[edge.stream].ty;
        History::of(age(edge), ty).bytes(ty)
    };
    let costliest = plan.edges.iter().max_by_key(|edge| cost(edge));
    let shown = if limit >= 1 << 20 && limit.is_multiple_of(1 << 20) {
        format!("{} MiB", limit >> 20)
    } else {
        format!("{limit} bytes")
    };
    let message = format!("the monitor needs {bytes} bytes of state, past the limit of {shown}");
    let raise = "raise the limit with `Config::max_state_bytes`";
    let largest = spec
        .tables()
        .map(|(id, table)| (plan.table_size(spec, id).bytes, table))
        .max_by_key(|(bytes, _)| *bytes);
    if let Some((taken, table)) = largest.filter(|(taken, table)| *taken > bytes / 4 && table.capacity > 1) {
        let label = format!("its {} instances take {taken} bytes", table.capacity);
        let help = format!("give it a smaller `#[capacity]`, shorter windows or smaller offsets, or {raise}");
        return Some(Diagnostic::error(spec[table.owner].span, message).label(label).help(help));
    }
    if let Some(fold) = plan
        .folds
        .iter()
        .max_by_key(|fold| fold.bytes())
        .filter(|fold| fold.bytes() > costliest.map_or(0, cost))
    {
        let window = &spec.windows[fold.window.0];
        let label = format!(
            "{} takes {} panes",
            window.describe(&spec[spec.windowed(window)].name),
            fold.shape.panes()
        );
        let help = match period_that_fits(
            fold,
            window.extent,
            limit.saturating_sub(bytes.saturating_sub(fold.bytes())),
        ) {
            Some(period) => {
                format!("it keeps a pane for each period of its reader; `@{period}` would do, or {raise}")
            }
            None => format!("use shorter windows or longer periods, or {raise}"),
        };
        return Some(Diagnostic::error(window.span, message).label(label).help(help));
    }
    let label = costliest
        .map(|edge| format!("this keeps {} values of {}", age(edge), quoted(&spec[edge.stream].name)));
    let error = Diagnostic::error(costliest.map(|edge| edge.span).unwrap_or_default(), message);
    Some(error.label(label.unwrap_or_default()).help(format!("use smaller offsets or types, or {raise}")))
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
