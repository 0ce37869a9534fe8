//! Finds traces of hundreds or millions of steps by hill climbing: it drives one stream as high or as low as it goes.
//!
//! A beam search finds a *recipe*, a few steps that take the stream further than it has been. That is repeated while it
//! works, and then the search starts anew. Of each level it keeps only the walkers that stand out, so it also crosses a
//! long stretch in which only some other counter moves.

use super::walker::{Objective, WalkStatus, Walker};
use crate::faults::claim::Claim;
use crate::faults::guess::hash;
use crate::faults::range;
use crate::faults::search::moves::{InputChange, Move, MoveSet, pick, trace_of};
use crate::faults::search::state::{FaultSearch, MOST_WORK};
use crate::ir::{Interval, StreamId, Type};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

const MOST_WATCHED_STREAMS: usize = 24;
const MOST_AIMS: usize = 3;
/// The most walkers in one level of the search.
const BREADTH: usize = 12;
/// In so many levels the walkers try every move. Later they try [`LATER_MOVES`].
const THOROUGH_LEVELS: usize = 2;
const LATER_MOVES: usize = 4;
/// A stream with no more values than this is a mode, and the others are counters.
const MOST_MODES: i128 = 8;
/// How many recipes are stored to be repeated.
const MOST_RECIPES: usize = 4;
/// The most steps of a recipe that is made of two.
const MOST_JOINED: usize = 256;
/// The expression nodes that steps which gain may evaluate besides the allowance of a climb.
const REPEATED_WORK: usize = 4_000_000;
/// The expression nodes that all climbs of one effort may evaluate.
const MOST_TOTAL_WORK: usize = 2 * MOST_WORK;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClimbEffort {
    Light,
    Heavy,
}

impl ClimbEffort {
    /// The expression nodes that one climb may evaluate, unless it is well on its way.
    fn work(self) -> usize {
        if self == Self::Light { 200_000 } else { 1_000_000 }
    }
}

#[derive(Clone, Copy)]
enum Aim {
    /// Drive the watched stream with this index upwards if the sign is 1, and downwards if it is -1.
    Drive(usize, i128),
    /// Give the first watched stream this many values.
    Values(usize),
    Explore,
}

/// A sequence of moves, as indices into [`Climb::moves`].
type MoveNumbers = Vec<usize>;

struct Climb<'s, 'a> {
    search: &'s FaultSearch<'a>,
    objective: &'s Objective<'s>,
    aim: Aim,
    changes: &'s [Vec<InputChange>],
    moves: Vec<Move>,
    path: MoveNumbers,
    walker: Walker,
    /// The score after the first step.
    first: Option<i128>,
    work: usize,
    /// The part of `work` that went into repeating recipes with success.
    repeated: usize,
    allowance: usize,
    has_arrived: bool,
}

impl<'a> FaultSearch<'a> {
    /// Climbs for each open goal. A trigger gets only a light effort.
    pub fn climb(&mut self, effort: ClimbEffort) {
        let model = self.model;
        let mut work = 0;
        for index in 0..self.evidence.goals.len() {
            let goal = &self.evidence.goals[index];
            let claim = goal.claim;
            let earliest = goal.earliest.map(|earliest| earliest.safe_for);
            let least_steps = earliest.map_or(0, |safe| {
                safe.steps.map_or(model.clocks.deadlines(safe.end()), |steps| {
                    steps.try_into().unwrap_or(usize::MAX)
                })
            });
            let is_worth_it =
                (effort == ClimbEffort::Light || claim.needs_witness()) && least_steps < self.most_steps();
            if !goal.is_open() || !is_worth_it || self.is_late() {
                continue;
            }
            self.begin(format!("a long trace for `{}`", model.spec[claim.subject(model)].name));
            let allowance = effort.work()
                + if effort == ClimbEffort::Heavy { MOST_WORK.min(4 * least_steps * model.size) } else { 0 };
            let (objective, aims) = self.objective(claim.subject(model), Some(claim));
            let move_set = self.moves_for(claim);
            for aim in aims {
                if self.evidence.goals[index].is_open() && work < MOST_TOTAL_WORK {
                    work += self.ascend(&objective, aim, &move_set, allowance);
                }
            }
        }
    }

    /// Looks for a trace on which `id` gets `times` values.
    pub(super) fn climb_for_values(&mut self, id: StreamId, times: usize) {
        let (objective, _) = self.objective(id, None);
        let move_set = self.moves_for(Claim::always(id, false));
        self.ascend(&objective, Aim::Values(times), &move_set, ClimbEffort::Heavy.work());
    }

    /// Makes one climb and learns from its trace. Returns the work that it took.
    fn ascend(&mut self, objective: &Objective, aim: Aim, move_set: &MoveSet, allowance: usize) -> usize {
        let Some(walker) = Walker::new(objective) else { return 0 };
        let mut climb = Climb {
            search: self,
            objective,
            aim,
            changes: &move_set.changes,
            moves: move_set.moves.clone(),
            path: Vec::new(),
            walker,
            first: None,
            work: 0,
            repeated: 0,
            allowance,
            has_arrived: false,
        };
        climb.run();
        let Climb { moves, path, work, has_arrived, .. } = climb;
        let Some(&last) = path.last().filter(|_| has_arrived || objective.claim.is_none()) else {
            return work;
        };
        let model = self.model;
        let steps = || path.iter().map(|&number| &moves[number]);
        if self.evidence.observe(model, trace_of(model, steps())).is_none() {
            // What comes after the arrival broke an assumption: the end of the trace, or the event after a deadline.
            let postfix = std::iter::repeat_n(&moves[last], model.plan.postfix_len as usize);
            let mut trace = trace_of(model, steps().chain(postfix));
            if model.spec.is_timed {
                trace.columns().for_each(|column| trace.set(trace.steps - 1, column, None));
            }
            self.try_trace(trace, usize::MAX);
        }
        work
    }

    /// What to watch and to aim at for `subject`: the streams with a memory that it depends on, and the nearest numeric
    /// ones.
    fn objective(&self, subject: StreamId, claim: Option<Claim>) -> (Objective<'a>, Vec<Aim>) {
        let model = self.model;
        let mut pending = VecDeque::new();
        if let Some(Claim::Safe(site)) = claim {
            pending.extend(model.operand_reads(model.site(site)).map(|edge| edge.stream));
        }
        pending.push_back(subject);
        let mut nearest = Vec::new();
        let mut cone = BTreeSet::new();
        while let Some(id) = pending.pop_front() {
            if cone.insert(id) {
                nearest.push(id);
                pending.extend(model.reads(id).iter().map(|edge| edge.stream));
                pending
                    .extend(model.timers_of(&[id].into()).into_iter().map(|timer| model.spec[timer].setter));
            }
        }
        let numbers = || nearest.iter().copied().filter(|&id| model.spec[id].ty != Type::Bool);
        let is_counter = |id: StreamId| model.group_of(id).is_recursive && model.is_remembered(id);
        let counters =
            numbers().filter(|&id| is_counter(id) || !model.windows_of(id).is_empty()).take(MOST_AIMS);
        let aims: Vec<StreamId> = counters
            .chain(numbers().filter(|&id| !is_counter(id) && model.windows_of(id).is_empty()).take(1))
            .collect();
        let others = nearest.iter().copied().filter(|&id| model.is_remembered(id) || model.spec.is_timed);
        let others = others.filter(|id| *id != subject && !aims.contains(id)).take(MOST_WATCHED_STREAMS);
        let watched = std::iter::once(subject).chain(aims.iter().copied()).chain(others).collect();
        let drives = (1..=aims.len()).flat_map(|index| [1, -1].map(|sign| Aim::Drive(index, sign)));
        let objective = Objective { model, claim, watched, reach: model.reach(&cone) - 1 };
        (objective, drives.chain([Aim::Explore]).collect())
    }
}

impl Climb<'_, '_> {
    fn run(&mut self) {
        let mut recipes: Vec<MoveNumbers> = Vec::new();
        let mut previous = MoveNumbers::new();
        while !self.is_over() {
            let repeated = (0..recipes.len()).find(|&index| self.repeat(&recipes[index]));
            let Some(recipe) = repeated.map(|index| recipes.remove(index)).or_else(|| self.explore()) else {
                return;
            };
            self.first = self.first.or(self.score(&self.walker));
            // Two that take turns are quicker to repeat as one.
            let joined = [&previous[..], &recipe].concat();
            recipes.insert(0, recipe.clone());
            if previous != recipe && joined.len() <= MOST_JOINED && !recipes.contains(&joined) {
                recipes.insert(0, joined);
            }
            recipes.truncate(MOST_RECIPES);
            previous = recipe;
        }
    }

    fn score(&self, walker: &Walker) -> Option<i128> {
        match self.aim {
            Aim::Drive(index, sign) => walker.latest[index].map(|ordinal| sign * ordinal),
            Aim::Values(_) => Some(walker.value_count as i128),
            Aim::Explore => None,
        }
    }

    fn is_over(&self) -> bool {
        let is_too_long = self.walker.steps > self.search.most_steps() || self.work > MOST_WORK;
        let has_enough = matches!(self.aim, Aim::Values(times) if self.walker.value_count >= times);
        self.has_arrived
            || has_enough
            || is_too_long
            || (self.work - self.repeated.min(REPEATED_WORK) > self.allowance && !self.is_near_overflow())
            || self.search.is_late()
    }

    /// Whether, at its pace so far, the stream will soon leave the operation's type or its own.
    fn is_near_overflow(&self) -> bool {
        let (Aim::Drive(index, sign), Some(Claim::Safe(site))) = (self.aim, self.objective.claim) else {
            return false;
        };
        let (Some(first), Some(best)) = (self.first, self.score(&self.walker)) else { return false };
        let model = self.objective.model;
        let ty = model.spec[self.objective.watched[index]].ty;
        let height = |score: i128| sign as f64 * range::approximate(range::value(ty, sign * score));
        let ends = [Type::Int(model.site(site).ty), ty]
            .map(|ty| sign as f64 * range::ends(ty, range::finite(ty))[usize::from(sign > 0)]);
        let work_until = |end: f64| self.work as f64 * (end - height(first)) / (height(best) - height(first));
        ends.into_iter().any(|end| end >= height(best) && work_until(end) <= MOST_WORK as f64)
    }

    /// A copy of `walker` after `path`, with how much of that it took. `None` if it broke an assumption.
    fn try_moves(
        &mut self,
        walker: &Walker,
        path: impl Iterator<Item = usize>,
    ) -> Option<(Walker, usize, WalkStatus)> {
        let model = self.objective.model;
        let mut next = walker.clone();
        let mut taken = 0;
        let mut status = WalkStatus::Going;
        for number in path {
            status = next.take(self.objective, &self.moves[number]);
            taken += 1;
            if status != WalkStatus::Going || next.steps > self.search.most_steps() {
                break;
            }
        }
        let memory = (model.plan.prefix_len as usize).min(walker.steps)
            + model.plan.folds.iter().map(|fold| fold.shape.panes().min(1 << 32) as usize).sum::<usize>();
        self.work +=
            (next.steps - walker.steps + 2) * model.size + memory / 16 + (next.visits() - walker.visits());
        (status != WalkStatus::Lost).then_some((next, taken, status))
    }

    fn commit(&mut self, path: impl Iterator<Item = usize>, walker: Walker, status: WalkStatus) {
        self.path.extend(path);
        self.walker = walker;
        self.has_arrived = status == WalkStatus::Arrived;
    }

    /// Follows `recipe` as long as that gains, in ever longer runs. Returns whether it did at all.
    fn repeat(&mut self, recipe: &[usize]) -> bool {
        let mut times = 1;
        let mut has_gained = false;
        while !self.is_over() {
            let steps = || recipe.iter().copied().cycle().take(times * recipe.len());
            match self.try_moves(&self.walker.clone(), steps()) {
                Some((next, taken, status))
                    if status == WalkStatus::Arrived || self.score(&next) > self.score(&self.walker) =>
                {
                    self.repeated += (next.steps - self.walker.steps) * self.objective.model.size;
                    self.commit(steps().take(taken), next, status);
                    times *= 2;
                    has_gained = true;
                }
                _ if times > 1 => times = 1,
                _ => break,
            }
        }
        has_gained
    }

    /// Takes the first steps that gain, and returns them.
    fn explore(&mut self) -> Option<MoveNumbers> {
        let mut level = vec![(MoveNumbers::new(), self.walker.clone())];
        let mut seen = HashSet::new();
        let mut visits = HashMap::new();
        for depth in 0.. {
            let mut children = Vec::new();
            for (child, (path, walker)) in level.iter().enumerate() {
                for number in self.choices(path, (depth, child)) {
                    if self.is_over() {
                        return None;
                    }
                    let Some((next, _, status)) = self.try_moves(walker, [number].into_iter()) else {
                        continue;
                    };
                    let path = [&path[..], &[number]].concat();
                    if status == WalkStatus::Arrived {
                        self.commit(path.iter().copied(), next, status);
                        return Some(path);
                    } else if seen.insert(next.state(self.objective)) {
                        children.push((path, next));
                    }
                }
            }
            let best = children.iter().rev().max_by_key(|(_, walker)| self.score(walker))?;
            if self.score(&best.1) > self.score(&self.walker) {
                let (path, walker, status) = match best.0[..] {
                    [only] => self.refine(only, best.1.clone()),
                    _ => (best.0.clone(), best.1.clone(), WalkStatus::Going),
                };
                self.commit(path.iter().copied(), walker, status);
                return Some(path);
            }
            level = self.survivors(children, &mut visits);
        }
        None
    }

    /// The moves to try after `path`: at first all, and later its last two and a few others.
    fn choices(&self, path: &[usize], seed: (usize, usize)) -> Vec<usize> {
        let all: Vec<usize> = (0..self.moves.len()).collect();
        if path.len() < THOROUGH_LEVELS || all.len() <= 2 * LATER_MOVES {
            return all;
        }
        let others = (2..LATER_MOVES).map(|trial| pick((seed, trial), &all));
        path.iter().rev().take(2).copied().chain(others).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Changes one input of a move after another, where that gains more.
    fn refine(&mut self, mut number: usize, mut best: Walker) -> (MoveNumbers, Walker, WalkStatus) {
        let changes = self.changes;
        let from = self.walker.clone();
        let columns = changes.iter().enumerate();
        for (column, &change) in
            columns.flat_map(|(column, all)| all.iter().map(move |change| (column, change)))
        {
            let mut varied = self.moves[number].clone();
            if std::mem::replace(&mut varied.changes[column], change) == change || self.is_over() {
                continue;
            }
            self.moves.push(varied);
            let last = self.moves.len() - 1;
            match self.try_moves(&from, [last].into_iter()) {
                Some((next, _, WalkStatus::Arrived)) => return (vec![last], next, WalkStatus::Arrived),
                Some((next, ..)) if self.score(&next) > self.score(&best) => {
                    number = last;
                    best = next;
                }
                _ => _ = self.moves.pop(),
            }
        }
        (vec![number], best, WalkStatus::Going)
    }

    /// For each setting of the modes, the walkers in which a counter is highest or lowest. Rare settings come first.
    fn survivors(
        &self,
        children: Vec<(MoveNumbers, Walker)>,
        visits: &mut HashMap<u64, usize>,
    ) -> Vec<(MoveNumbers, Walker)> {
        let is_mode = |&index: &usize| {
            let interval = self.search.ranges.of(self.objective.watched[index]).unwrap_or(Interval::point(0));
            interval.greatest - interval.least < MOST_MODES
        };
        let (modes, counters): (Vec<usize>, Vec<usize>) =
            (0..self.objective.watched.len()).partition(is_mode);
        let mut settings: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        for (child, (_, walker)) in children.iter().enumerate() {
            let setting = hash(Vec::from_iter(modes.iter().map(|&index| walker.latest[index])));
            settings.entry(setting).or_default().push(child);
        }
        let mut ranked = Vec::new();
        for (setting, members) in settings {
            let earlier = visits.entry(setting).or_default();
            *earlier += 1;
            let extremes = counters.iter().flat_map(|&index| {
                let ordinal = |child: &&usize| children[**child].1.latest[index];
                [members.iter().max_by_key(ordinal), members.iter().min_by_key(ordinal)]
            });
            let mut own = HashSet::new();
            let chosen = extremes.flatten().chain(members.iter().take(2)).filter(|&&child| own.insert(child));
            ranked.extend(chosen.enumerate().map(|(rank, &child)| (rank, *earlier, child)));
        }
        ranked.sort();
        let chosen: HashSet<usize> = ranked.into_iter().take(BREADTH).map(|(.., child)| child).collect();
        let numbered = children.into_iter().enumerate();
        numbered.filter(|(number, _)| chosen.contains(number)).map(|(_, child)| child).collect()
    }
}
