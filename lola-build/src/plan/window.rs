//! Gives each of a spec's windows a fold. Windows that cover the same values share one.

use super::fold::{Fold, Shape};
use super::monitor::StreamPlan;
use crate::ir::{Access, ExprKind, Extent, Period, Spec, StreamId, Window, WindowId};
use std::collections::HashMap;

/// For each window, the one stream whose clock or expression has it. A rewrite can leave a window that no
/// expression reads, which then goes with the stream that asked for it.
pub(super) fn readers(spec: &Spec) -> Vec<StreamId> {
    let mut readers: Vec<StreamId> = spec.windows.iter().map(|window| window.asked_by).collect();
    for (reader, stream) in spec.iter() {
        for expr in stream.expressions() {
            expr.walk(&mut |inner| {
                if let ExprKind::Access(_, Access::Window(window, _)) = inner.kind {
                    readers[window.0] = reader;
                }
            });
        }
    }

    readers
}

/// The folds in the order of their readers, and for each window the number of its fold.
pub(super) fn folds(spec: &Spec, streams: &[StreamPlan], readers: &[StreamId]) -> (Vec<Fold>, Vec<usize>) {
    let mut periods: HashMap<_, Vec<Period>> = HashMap::new();
    for window in &spec.windows {
        if let Extent::Time { nanos, period } = window.extent {
            let known = periods.entry((window.stream, window.aggregation, nanos, window.clock)).or_default();
            known.extend(Some(period).filter(|period| !known.contains(period)));
        }
    }
    let rank = |id: StreamId| (streams[id.0].layer, id);
    let mut order = Vec::new();
    for (number, (window, &reader)) in spec.windows.iter().zip(readers).enumerate() {
        order.push((rank(reader).min(rank(spec.spawn_after(window).unwrap_or(reader))), number));
    }
    order.sort();

    let mut folds = Vec::new();
    let mut fold_numbers = HashMap::new();
    let mut fold_of = vec![0; order.len()];
    for ((_, reader), number) in order {
        let Window { stream, aggregation, mut extent, clock, .. } = spec.windows[number];
        // A fold that a faster reader needs anyway is also up to date at each deadline of this one.
        if let Extent::Time { nanos, period } = &mut extent {
            let others = periods[&(stream, aggregation, *nanos, clock)].iter();
            let divisors = others.filter(|other| period.is_multiple_of(**other));
            *period = divisors.min_by_key(|other| other.whole_nanos()).copied().unwrap_or(*period);
        }
        let key = (stream, aggregation, extent, clock, streams[reader.0].delay);
        fold_of[number] = *fold_numbers.entry(key).or_insert(folds.len());
        if fold_of[number] == folds.len() {
            let ty = spec[stream].ty;
            let shape = Shape::of(aggregation, extent);
            folds.push(Fold { stream, ty, aggregation, shape, clock, window: WindowId(number), reader });
        }
    }
    (folds, fold_of)
}
