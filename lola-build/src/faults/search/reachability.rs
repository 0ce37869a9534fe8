//! Proves a claim by finding an invariant for it: some combinations of predicates that no reachable state has.
//!
//! This is property-directed reachability (IC3) over the predicates of a [`Transition`]. It takes a state from which one
//! step breaks the claim, and shows that it cannot be reached in so many steps, nor can any state before it. That search
//! only proposes. One last question to a fresh solver confirms that the invariant is inductive and implies the claim.

use super::state::FaultSearch;
use crate::faults::claim::Claim;
use crate::faults::smt::{Oracle, Precision, Reply, Script, SeriesReply, Term, Transition};
use crate::ir::Type;

const MOST_QUESTIONS: usize = 3_000;
const MOST_LEVELS: usize = 24;

/// The states in which each of these predicates, by its index, has this value.
type Cube = Vec<(usize, bool)>;

const BEFORE: usize = 0;
const AFTER: usize = 1;

/// The cubes that no state has after up to some number of steps, apart from those of the later levels.
struct Level {
    /// The premise that makes the solver exclude them.
    switch: Term,
    cubes: Vec<Cube>,
}

/// What one step can do.
enum Step {
    /// It leads from a state in this cube to the target.
    From(Cube),
    /// It cannot lead to the target, nor to the rest of this wider cube.
    Excluded(Cube),
    /// The monitor's first step leads to the target, as far as the predicates tell.
    FromStart,
}

struct Reachability<'s> {
    oracle: &'s mut Oracle,
    transition: &'s Transition,
    script: Script,
    /// The level with the index `n` is for `n + 1` steps.
    levels: Vec<Level>,
    questions: usize,
}

impl FaultSearch<'_> {
    pub(super) fn has_invariant_for(&mut self, claim: Claim) -> bool {
        for precision in [Precision::Coarse, Precision::Exact] {
            self.report_progress();
            let transition = Transition::new(self.model, &self.ranges, &self.facts, claim, precision);
            let script = transition.script.clone();
            let search = Reachability {
                oracle: &mut self.oracle,
                transition: &transition,
                script,
                levels: Vec::new(),
                questions: 0,
            };
            if let Some(excluded) = search.invariant() {
                return is_invariant(&mut self.oracle, &transition, &excluded);
            } else if !transition.script.is_coarse() {
                break;
            }
        }
        false
    }
}

/// Whether no step leads from outside `excluded` into it, or breaks the claim. The first step counts too.
fn is_invariant(oracle: &mut Oracle, transition: &Transition, excluded: &[Cube]) -> bool {
    let mut script = transition.script.clone();
    let mut is_wrong = script.not(transition.holds);
    for cube in excluded {
        let [was_inside, is_inside] =
            [BEFORE, AFTER].map(|side| contains(&mut script, transition, cube, side));
        let was_outside = script.not(was_inside);
        script.assert_if(transition.has_state, was_outside);
        is_wrong = script.or(is_wrong, is_inside);
    }
    script.assert(is_wrong);
    matches!(oracle.ask(&script, &[]), Reply::Unsat)
}

fn literal(script: &mut Script, transition: &Transition, (index, value): (usize, bool), side: usize) -> Term {
    let predicate = transition.predicates[index][side];
    if value { predicate } else { script.not(predicate) }
}

/// Whether `cube` has the state on one `side` of the step.
fn contains(script: &mut Script, transition: &Transition, cube: &Cube, side: usize) -> Term {
    let literals =
        Vec::from_iter(cube.iter().map(|&each| literal(script, transition, each, side).to_string()));
    script.define(Type::Bool, format!("(and true true {})", literals.join(" ")))
}

impl Reachability<'_> {
    /// The cubes that an invariant excludes. `None` if the predicates or the time do not suffice, or the claim is false.
    fn invariant(mut self) -> Option<Vec<Cube>> {
        self.oracle.start_series(&mut self.script)?;
        let breaks_claim = self.script.not(self.transition.holds);
        for steps in 1..=MOST_LEVELS {
            self.levels.push(Level { switch: self.script.unknown(Type::Bool), cubes: Vec::new() });
            for earlier in 1..steps {
                self.promote(earlier)?;
                if self.levels[earlier - 1].cubes.is_empty() {
                    return Some(self.levels.drain(earlier..).flat_map(|level| level.cubes).collect());
                }
            }
            loop {
                match self.step(steps, &[breaks_claim], &Cube::new())? {
                    Step::From(cube) => self.exclude(cube, steps)?,
                    Step::Excluded(_) => break,
                    Step::FromStart => return None,
                }
            }
        }
        None
    }

    /// Asks for a step into `target` that meets `conditions`, after at most `steps` others.
    fn step(&mut self, steps: usize, conditions: &[Term], target: &Cube) -> Option<Step> {
        self.questions += 1;
        if self.questions > MOST_QUESTIONS {
            return None;
        }
        let transition = self.transition;
        let literals =
            Vec::from_iter(target.iter().map(|&each| literal(&mut self.script, transition, each, AFTER)));
        let mut premises = match steps {
            0 => vec![self.script.not(transition.has_state)],
            _ => self.levels[steps - 1..].iter().map(|level| level.switch).collect(),
        };
        premises.extend(conditions.iter().chain(&literals));
        premises.retain(|&premise| premise != Term::TRUE);
        let reply = if premises.contains(&Term::FALSE) {
            SeriesReply::Unsat(vec![Term::FALSE])
        } else {
            let before = transition.predicates.iter().map(|pair| pair[BEFORE]);
            let wanted = Vec::from_iter(before.chain([transition.has_state]));
            self.oracle.ask_under(&mut self.script, &premises, &wanted)?
        };
        Some(match reply {
            SeriesReply::Unsat(core) => {
                let needed = target.iter().zip(&literals).filter(|(_, literal)| core.contains(literal));
                Step::Excluded(needed.map(|(&each, _)| each).collect())
            }
            SeriesReply::Sat(mut bits) => match bits.pop()? {
                0 => Step::FromStart,
                _ => Step::From(bits.into_iter().map(|bit| bit != 0).enumerate().collect()),
            },
        })
    }

    /// Whether the state before the step, if there is one, lies outside `cube`.
    fn starts_outside(&mut self, cube: &Cube) -> Term {
        let was_inside = contains(&mut self.script, self.transition, cube, BEFORE);
        let was_outside = self.script.not(was_inside);
        self.script.implies(self.transition.has_state, was_outside)
    }

    /// Asks whether one of the first `steps` steps can be the first to enter `cube`.
    fn enter(&mut self, cube: &Cube, steps: usize) -> Option<Step> {
        let starts_outside = self.starts_outside(cube);
        self.step(steps - 1, &[starts_outside], cube)
    }

    /// Shows that `steps` steps do not reach `cube`, and notes as wide a cube as that holds of.
    fn exclude(&mut self, cube: Cube, steps: usize) -> Option<()> {
        let mut widest = loop {
            match self.enter(&cube, steps)? {
                Step::From(earlier) => self.exclude(earlier, steps - 1)?,
                Step::Excluded(wider) => break wider,
                Step::FromStart => return None,
            }
        };
        for spare in widest.clone().into_iter().rev() {
            let wider = Vec::from_iter(widest.iter().copied().filter(|&each| each != spare));
            if wider.len() < widest.len()
                && let Step::Excluded(wider) = self.enter(&wider, steps)?
            {
                widest = wider;
            }
        }
        self.note(widest, steps);
        Some(())
    }

    fn note(&mut self, cube: Cube, steps: usize) {
        let starts_outside = self.starts_outside(&cube);
        self.script.assert_if(self.levels[steps - 1].switch, starts_outside);
        for level in &mut self.levels[..steps] {
            level.cubes.retain(|known| !cube.iter().all(|each| known.contains(each)));
        }
        self.levels[steps - 1].cubes.push(cube);
    }

    /// Moves on each cube that `steps` steps do not reach, if one more does not either.
    fn promote(&mut self, steps: usize) -> Option<()> {
        for cube in self.levels[steps - 1].cubes.clone() {
            if self.levels[steps - 1].cubes.contains(&cube)
                && let Step::Excluded(_) = self.step(steps, &[], &cube)?
            {
                self.note(cube, steps + 1);
            }
        }
        Some(())
    }
}
