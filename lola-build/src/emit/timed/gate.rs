//! Gates: the tests by which an instant passes by the signals that it cannot concern.
//!
//! An instant notes its [causes](Cause) as bits. Signals with the same causes lie behind one test of those bits, and
//! neighbouring tests behind one test of all their bits. So an event costs little more than the signals that read it.

use crate::emit::operation::index;
use crate::emit::{Context, prose};
use crate::ir::{InstantKind, StreamId};
use crate::lower::{self, Cause, Causes};
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

/// A test around fewer gates than this would not pay.
const FEWEST_NESTED: usize = 3;
/// A longer disjunction is put in brackets, which keeps it shallow.
const MOST_IN_A_ROW: usize = 32;
const MOST_NAMED_CAUSES: usize = 6;

/// The gates of one kind of instant.
pub struct Gates {
    causes: Vec<Option<Causes>>,
    /// The number of each cause's bit.
    bits: BTreeMap<Cause, usize>,
}

/// The statements for the signals that have the same causes.
pub struct Gated<'a> {
    pub causes: &'a BTreeSet<Cause>,
    pub statements: TokenStream,
}

impl Gates {
    pub fn new(cx: &Context, kind: InstantKind) -> Self {
        let causes = lower::causes(cx.spec, cx.plan, cx.lowered, kind);
        let all: BTreeSet<Cause> =
            causes.iter().flatten().flat_map(|each| each.any_of.iter().copied()).collect();
        Self { causes, bits: all.into_iter().zip(0..).collect() }
    }

    pub fn causes(&self, id: StreamId) -> Option<&Causes> {
        self.causes[id.0].as_ref()
    }

    /// For each stream, a number that is 0 without causes, and is shared by just the streams with the same causes.
    /// Taken as a binary number, the causes of a signal are no less than those of a signal that it names.
    pub fn ranks(&self) -> Vec<usize> {
        let descending = |causes: &Causes| Vec::from_iter(causes.any_of.iter().rev().copied());
        let sets: BTreeSet<_> = self.causes.iter().flatten().map(descending).collect();
        let ranks: BTreeMap<_, usize> = sets.into_iter().zip(1..).collect();
        self.causes
            .iter()
            .map(|causes| causes.as_ref().map_or(0, |causes| ranks[&descending(causes)]))
            .collect()
    }

    /// The statement that starts an instant without causes.
    pub fn declaration(&self) -> Option<TokenStream> {
        let sizes = super::flag_sizes(self.bits.len());
        (!self.bits.is_empty()).then(|| quote!(let mut causes: FlagSet #sizes = ::lola_core::FlagSet::new();))
    }

    /// The statement that notes a cause, if any signal has it.
    pub fn note(&self, cause: Cause) -> Option<TokenStream> {
        let bit = index(*self.bits.get(&cause)?);
        Some(quote!(causes.note_without_jump(#bit, true);))
    }

    /// Each of `all` behind its gate, in the same order.
    pub fn around(&self, cx: &Context, all: &[Gated]) -> TokenStream {
        self.nested(cx, all, self.bits.len())
    }

    /// As [`Self::around`], at a place that is reached with any of so many causes.
    fn nested(&self, cx: &Context, all: &[Gated], outer_causes: usize) -> TokenStream {
        if all.len() < FEWEST_NESTED {
            let each = all.iter().map(|Gated { causes, statements }| {
                let comment = describe(cx, causes);
                let test = self.test(causes);
                quote!(#comment if #test { #statements })
            });
            return each.collect();
        }
        let causes: BTreeSet<Cause> = all.iter().flat_map(|gated| gated.causes).copied().collect();
        if 2 * causes.len() <= outer_causes {
            let test = self.test(&causes);
            let inner = self.nested(cx, all, causes.len());
            return quote!(if #test { #inner });
        }
        let (front, back) = all.split_at(best_split(all));
        [front, back].map(|half| self.nested(cx, half, outer_causes)).into_iter().collect()
    }

    fn test(&self, causes: &BTreeSet<Cause>) -> TokenStream {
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
        let mut union = BTreeSet::<Cause>::new();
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

fn describe(cx: &Context, causes: &BTreeSet<Cause>) -> TokenStream {
    let names = causes.iter().take(MOST_NAMED_CAUSES).map(|cause| match *cause {
        Cause::Value(id) => cx.names.field(id).to_string(),
        Cause::Timer(id) => super::timer::field(id).to_string(),
    });
    let more = (causes.len() > MOST_NAMED_CAUSES).then(|| "and more".to_owned());
    prose::comment(&format!("The signals on {}", Vec::from_iter(names.chain(more)).join(", ")))
}
