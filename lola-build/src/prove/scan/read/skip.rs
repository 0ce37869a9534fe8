//! Reads `skip` and `remember`, which say what memory holds: the latest values of a column, or of an input.

use super::Reader;
use super::pattern::{Sequence, expect, list, name, new_name, number, refuse};
use crate::prove::rust::{Fallible, Ty, line_of, reject};
use crate::prove::scan::filter::{History, Source, Storage};
use lola_core::block::LANES;
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::HashSet;

impl Reader<'_> {
    pub(super) fn skip(&mut self, mut body: Sequence) -> Fallible<()> {
        let [] = body.expect(quote! { let memory = &mut monitor.memory; })?;
        loop {
            if let Some([field, column, age]) =
                body.take(quote! { memory.$field = self.$column.get(to, $age); })
            {
                self.keep_in_field(Source::Column(self.column(&column)?), number(&age)?, &field)?;
            } else if let Some([column, ring]) =
                body.take(quote! { self.$column.push_onto(&mut memory.$ring, from, to); })
            {
                self.ring_depth(&ring)?;
                self.add_history(Source::Column(self.column(&column)?), Storage::Ring(name(&ring)?), &ring)?;
            } else {
                let counts =
                    quote! { monitor.steps = monitor.steps.wrapping_add(to.wrapping_sub(from) as u64); };
                return body.end_with(counts).map(|[]| ());
            }
        }
    }

    pub(super) fn remember(&mut self, lookback: &TokenStream, body: &TokenStream) -> Fallible<()> {
        self.lookback = number(lookback)?;
        let [taken, assignments] = expect(body, quote! { if let [.., $$taken] = taken { $$assignments } })?;
        let taken = list(taken).into_iter().map(|each| new_name(&each, &["inputs"]));
        let newest_first = taken.rev().collect::<Fallible<Vec<_>>>()?;
        // With fewer inputs than the pattern has, memory would stay as it is.
        if newest_first.len() as u64 > self.lookback || self.lookback > LANES as u64 {
            return refuse(lookback, "this `LOOKBACK`");
        }
        let mut assignments = Sequence::of(assignments, body);
        let mut kept = Vec::new();
        while let Some([field, inputs, input]) =
            assignments.take(quote! { monitor.memory.$field = $inputs.$input; })
        {
            let wanted = name(&inputs)?;
            let Some(place) = newest_first.iter().position(|each| *each == wanted) else {
                return refuse(&inputs, "a name that is none of the inputs taken");
            };
            kept.push((name(&input)?, place as u64 + 1, field));
        }
        assignments.end()?;
        kept.sort_by_key(|(input, age, _)| (input.clone(), *age));
        kept.into_iter()
            .try_for_each(|(input, age, field)| self.keep_in_field(Source::Input(input), age, &field))
    }

    /// Notes that `field` holds the value of `source` at `age`. The ages of a source must come in a row, from 1 on.
    fn keep_in_field(&mut self, source: Source, age: u64, field: &TokenStream) -> Fallible<()> {
        match self.filter.histories.last_mut() {
            _ if age == 1 => self.add_history(source, Storage::Fields(vec![name(field)?]), field),
            Some(History { source: latest, storage: Storage::Fields(fields), .. })
                if *latest == source && fields.len() as u64 + 1 == age =>
            {
                fields.push(name(field)?);
                Ok(())
            }
            _ => refuse(field, "an age of memory that does not follow the one before it"),
        }
    }

    fn add_history(&mut self, source: Source, storage: Storage, place: &TokenStream) -> Fallible<()> {
        if self.storage(&source).is_some() {
            return refuse(place, "values that go to memory twice");
        }
        self.filter.histories.push(History { source, storage, line: line_of(place) });
        Ok(())
    }

    /// Where memory keeps the values of `source`, if it does.
    pub(super) fn storage(&self, source: &Source) -> Option<&Storage> {
        self.filter.histories.iter().find(|history| history.source == *source).map(|history| &history.storage)
    }

    pub(super) fn ring_depth(&self, ring: &TokenStream) -> Fallible<u64> {
        match self.memory.places.get(&name(ring)?).map(|&place| &self.memory.fields[place].1) {
            Some(&Ty::Ring(_, depth)) => Ok(depth),
            _ => refuse(ring, "a name that is no ring"),
        }
    }

    pub(super) fn check_that_memory_is_covered(&self) -> Fallible<()> {
        let mut left: HashSet<&String> = self.memory.places.keys().collect();
        for history in &self.filter.histories {
            let fields = match &history.storage {
                Storage::Fields(fields) => fields.as_slice(),
                Storage::Ring(ring) => std::slice::from_ref(ring),
            };
            if let Some(field) = fields.iter().find(|field| !left.remove(field)) {
                return reject(history.line, format!("this change of `memory.{field}` in `mod columns`"));
            }
        }
        match left.into_iter().min() {
            Some(field) => reject(self.filter.line, format!("a `scan` that leaves `memory.{field}` behind")),
            None => Ok(()),
        }
    }
}
