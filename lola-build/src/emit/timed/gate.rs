//! Gates: the tests by which an instant passes by the signals that it cannot concern.
//!
//! An instant notes its [causes](ClockCause) as bits. Signals with the same causes lie behind one test of those bits, and
//! neighbouring tests behind one test of all their bits. So an event costs little more than the signals that read it.

use crate::emit::operation::index;
use crate::emit::{Context, prose};
use crate::ir::{ClockCause, InstantKind, Spec, StreamId};
use crate::lower::{self, Causes};
use proc_macro2::TokenStream;
use quote::quote;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// A longer disjunction is put in brackets, which keeps it shallow.
const MOST_IN_A_ROW: usize = 32;
/// Gates are nested at most so deep.
const MOST_LEVELS: usize = 24;
const MOST_NAMED_CAUSES: usize = 6;

/// The gates of one kind of instant.
pub struct Gates {
    causes: Vec<Option<Causes>>,
    /// The number of each cause's bit.
    bits: BTreeMap<ClockCause, usize>,
    /// The monitor's first instant, which every signal has as a cause. It sets all bits, so that no gate need name it.
    first_instant: Option<ClockCause>,
}

/// The statements for the signals that have the same causes.
pub struct Gated<'a> {
    pub causes: &'a BTreeSet<ClockCause>,
    pub statements: TokenStream,
}

/// Some gates in a row, and how many tests an instant makes there that opens none.
struct Nest {
    statements: TokenStream,
    tests: usize,
}

/// The mark of the first instant, taken to be the signal that is a cause of the most streams. A wrong choice would
/// only be slower.
fn first_instant(spec: &Spec, causes: &[Option<Causes>]) -> Option<ClockCause> {
    let mut counts = BTreeMap::<ClockCause, usize>::new();
    for &cause in causes.iter().flatten().flat_map(|each| each.any_of.iter()) {
        if matches!(cause, ClockCause::Value(id) if spec[id].is_signal()) {
            *counts.entry(cause).or_default() += 1;
        }
    }
    counts.into_iter().max_by_key(|(_, count)| *count).map(|(cause, _)| cause)
}

impl Gates {
    pub fn new(cx: &Context, kind: InstantKind) -> Self {
        let mut causes = lower::causes(cx.spec, cx.plan, cx.lowered, kind);
        let first_instant = first_instant(cx.spec, &causes);
        if let Some(first) = &first_instant {
            for each in causes.iter_mut().flatten() {
                // The first instant opens every gate, also that of a stream whose clock it does not make hold.
                each.suffice &= each.any_of.contains(first);
                if each.any_of.len() > 1 {
                    Rc::make_mut(&mut each.any_of).remove(first);
                }
            }
        }
        let all: BTreeSet<ClockCause> =
            causes.iter().flatten().flat_map(|each| each.any_of.iter().copied()).collect();
        Self { causes, bits: all.into_iter().zip(0..).collect(), first_instant }
    }

    pub fn causes(&self, id: StreamId) -> Option<&Causes> {
        self.causes[id.0].as_ref()
    }

    /// For each stream, a number that is 0 without causes, and is shared by just the streams with the same causes.
    ///
    /// It orders the sets of causes as binary numbers, whose highest digit is the first input. So a signal comes after
    /// those that it names, and beside those with the same first input.
    pub fn ranks(&self) -> Vec<usize> {
        let digits = |causes: &Causes| Vec::from_iter(causes.any_of.iter().copied().map(Reverse));
        let sets: BTreeSet<_> = self.causes.iter().flatten().map(digits).collect();
        let ranks: BTreeMap<_, usize> = sets.into_iter().zip(1..).collect();
        self.causes.iter().map(|causes| causes.as_ref().map_or(0, |causes| ranks[&digits(causes)])).collect()
    }

    /// The statement that starts an instant without causes.
    pub fn declaration(&self) -> Option<TokenStream> {
        let sizes = super::flag_sizes(self.bits.len());
        (!self.bits.is_empty()).then(|| quote!(let mut causes: FlagSet #sizes = ::lola_core::FlagSet::new();))
    }

    /// The statements that note a cause, if any signal has it.
    pub fn note(&self, cause: ClockCause) -> TokenStream {
        let bits = match self.bits.get(&cause) {
            _ if self.first_instant == Some(cause) => 0..self.bits.len(),
            Some(&bit) => bit..bit + 1,
            None => 0..0,
        };
        let bits = bits.map(index);
        quote!(#(causes.note_without_jump(#bits, true);)*)
    }

    /// Each of `all` behind its gate, in the same order.
    pub fn around(&self, cx: &Context, all: &[Gated]) -> TokenStream {
        self.nest(cx, all, self.bits.len(), MOST_LEVELS).statements
    }

    /// As [`Self::around`], among gates that have so many causes together.
    fn nest(&self, cx: &Context, all: &[Gated], outer_causes: usize, levels: usize) -> Nest {
        if all.len() == 1 || levels == 0 {
            let each = all.iter().map(|Gated { causes, statements }| {
                let comment = self.describe(cx, causes);
                let test = self.test(causes);
                quote!(#comment if #test { #statements })
            });
            return Nest { statements: each.collect(), tests: all.len() };
        }
        let causes: BTreeSet<ClockCause> = all.iter().flat_map(|gated| gated.causes).copied().collect();
        let halves = <[_; 2]>::from(all.split_at(best_split(all)));
        let halves = halves.map(|half| self.nest(cx, half, causes.len(), levels - 1));
        let tests = halves[0].tests + halves[1].tests;
        let statements = TokenStream::from_iter(halves.map(|half| half.statements));
        // The optimiser drops an inner test that repeats the outer one, which is then free.
        let is_free = all.iter().any(|gated| *gated.causes == causes);
        let others = outer_causes - causes.len();
        // An outer test spares each other cause the inner tests, and costs every cause one test.
        let saving = others * tests;
        let cost = if is_free { 0 } else { outer_causes };
        if saving <= cost {
            return Nest { statements, tests };
        }
        let test = self.test(&causes);
        Nest { statements: quote!(if #test { #statements }), tests: 1 }
    }

    fn describe(&self, cx: &Context, causes: &BTreeSet<ClockCause>) -> TokenStream {
        let names = causes.iter().take(MOST_NAMED_CAUSES).map(|cause| match *cause {
            _ if self.first_instant == Some(*cause) => "the first instant".to_owned(),
            ClockCause::Value(id) => cx.names.field(id).to_string(),
            ClockCause::Timer(id) => super::timer::field(id).to_string(),
        });
        let more = (causes.len() > MOST_NAMED_CAUSES).then(|| "and more".to_owned());
        prose::comment(&format!("The signals on {}", Vec::from_iter(names.chain(more)).join(", ")))
    }

    fn test(&self, causes: &BTreeSet<ClockCause>) -> TokenStream {
        let bits = causes.iter().map(|cause| index(self.bits[cause]));
        let mut parts: Vec<TokenStream> = bits.map(|bit| quote!(causes.has(#bit))).collect();
        while parts.len() > MOST_IN_A_ROW {
            parts = parts.chunks(MOST_IN_A_ROW).map(|row| quote!((#(#row)|*))).collect();
        }
        quote!(#(#parts)|*)
    }
}

/// Where to divide several gates, so that an instant with any one cause comes to the fewest. A tie goes to the middle.
fn best_split(all: &[Gated]) -> usize {
    let sizes_so_far = |gates: &mut dyn Iterator<Item = &Gated>| {
        let mut union = BTreeSet::<ClockCause>::new();
        let sizes = gates.map(|gated| {
            union.extend(gated.causes);
            union.len()
        });
        sizes.collect::<Vec<_>>()
    };
    let of_front = sizes_so_far(&mut all.iter());
    let of_back = sizes_so_far(&mut all.iter().rev());
    let cost = |&front: &usize| {
        let back = all.len() - front;
        (front * of_front[front - 1] + back * of_back[back - 1], front.abs_diff(back))
    };
    (1..all.len()).min_by_key(cost).unwrap_or(1)
}
