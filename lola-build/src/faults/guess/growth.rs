//! Recognises counters: operations whose results creep towards the end of their type.

use super::Ranges;
use super::evaluate::Evaluator;
use crate::faults::model::{Model, Site};
use crate::faults::range;
use crate::ir::Interval;

/// Steps between two looks at the ranges. Short cycles divide it.
const STRIDE: i128 = 12;
const LOOKS: i128 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Growth {
    /// The most by which the result seems to move in one step.
    pub rate: i128,
    /// An estimate of the steps until it overflows, at that rate.
    pub steps: i128,
}

/// One entry for each of the model's sites. It gives up when `is_late`.
pub fn growths(model: &Model, ranges: &Ranges, is_late: impl Fn() -> bool) -> Vec<Option<Growth>> {
    let mut evaluator = Evaluator::new(model);
    evaluator.granted.clone_from(&ranges.granted);
    let mut looks = vec![Vec::new(); model.sites.len()];
    let has_recursion = model.groups.iter().any(|group| group.is_recursive);
    for step in (1..=LOOKS * STRIDE).take_while(|_| has_recursion && !is_late()) {
        for &id in model.groups.iter().flat_map(|group| &group.members) {
            evaluator.streams[id.0] = evaluator.stream(id);
        }
        if step % STRIDE == 0 {
            for (site, looks) in model.sites.iter().zip(&mut looks) {
                let image = evaluator
                    .operands
                    .get(&site.operation.id)
                    .map(|&ranges| range::image(site.operation.operator, ranges));
                looks.extend(image.filter(|image| !image.may_fault).map(|image| image.range));
            }
        }
    }
    let growth = |(site, looks): (&Site, Vec<Interval>)| {
        extrapolate(site, looks.try_into().ok()?).filter(|_| !ranges.look_safe(site))
    };
    model.sites.iter().zip(looks).map(growth).collect()
}

fn extrapolate(site: &Site, looks: [Interval; LOOKS as usize]) -> Option<Growth> {
    let upward = (looks.map(|look| look.greatest), site.ty.greatest());
    let downward = (looks.map(|look| -look.least), -site.ty.least());
    let growths = [upward, downward].into_iter().filter_map(|([first, second, third], end)| {
        let gain = third - second;
        (gain > 0 && gain == second - first).then(|| Growth {
            rate: (gain + STRIDE - 1) / STRIDE,
            steps: LOOKS * STRIDE + (end - third) * STRIDE / gain + 1,
        })
    });
    growths.min_by_key(|growth| growth.steps)
}
