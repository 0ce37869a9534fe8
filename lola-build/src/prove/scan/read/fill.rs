//! Reads `fill_with`, which gives the columns their past, calls the passes and joins their marks.

use super::Reader;
use super::formula::Scope;
use super::pattern::{Sequence, expect, holes, is, list, name, number, refuse};
use crate::prove::rust::{Fallible, reject};
use crate::prove::scan::filter::{ComputedPast, Contents, Source, Storage};
use proc_macro2::TokenStream;
use quote::quote;

impl Reader<'_> {
    /// `names` are the fields of `Columns`, and `marks` is the body of `Filter::marks`.
    pub(super) fn fill(
        &mut self,
        mut body: Sequence,
        names: &[TokenStream],
        marks: &TokenStream,
    ) -> Fallible<()> {
        let [] = body.expect(quote! { let Columns { #(#names),* } = self; })?;
        let [] = body.expect(quote! { let memory = &monitor.memory; })?;
        body.skip(quote! { let tuning = &monitor.tuning; });
        self.pasts(&mut body)?;
        let [] = body.expect(quote! { let block: Block<'_> = ::lola_core::block::Block(inputs); })?;
        self.calls(&mut body)?;
        if !is(marks, quote!(&[])) {
            let [all] = expect(marks, quote!(self.$all.steps()))?;
            self.count_marks(&all)?;
            while let Some([other]) = body.take(quote! { #all.include($other); }) {
                self.count_marks(&other)?;
            }
        }
        let [] = body.end_with(quote!(fault))?;
        self.check_that_histories_are_filled()
    }

    fn pasts(&mut self, body: &mut Sequence) -> Fallible<()> {
        loop {
            if let Some([column, age, field]) = body.take(quote! { $column.set_past($age, memory.$field); }) {
                self.recall_field(&column, number(&age)?, &name(&field)?)?;
            } else if let Some([column, ring]) = body.take(quote! { $column.recall(&memory.$ring); }) {
                self.recall_ring(&column, &ring)?;
            } else if let Some([column, ring, age]) =
                body.take(quote! { $column.foresee(&memory.$ring, $age, inputs.len()); })
            {
                self.foresee(&column, &ring, number(&age)?)?;
            } else if let Some([end, column, value]) =
                body.take(quote! { for back in 1..$end { $column.set_past(back, $$value); } })
            {
                self.compute_past(&column, number(&end)?.saturating_sub(1), value)?;
            } else {
                return Ok(());
            }
        }
    }

    fn recall_field(&mut self, written: &TokenStream, age: u64, field: &str) -> Fallible<()> {
        let id = self.column(written)?;
        let column = &self.filter.columns[id];
        let is_next = age == column.past + 1 && age <= column.room;
        match self.storage(&Source::Column(id)) {
            Some(Storage::Fields(fields))
                if is_next && fields.get(column.past as usize).is_some_and(|kept| kept == field) =>
            {
                self.filter.columns[id].past = age;
                Ok(())
            }
            _ => refuse(written, "a value from memory that is not the one that `skip` puts there"),
        }
    }

    fn recall_ring(&mut self, written: &TokenStream, ring: &TokenStream) -> Fallible<()> {
        let id = self.column(written)?;
        let room = self.filter.columns[id].room;
        if self.storage(&Source::Column(id)) != Some(&Storage::Ring(name(ring)?))
            || room > self.ring_depth(ring)?
        {
            return refuse(written, "values from a ring that are not those that `skip` puts there");
        }
        self.filter.columns[id].past = room;
        Ok(())
    }

    fn foresee(&mut self, written: &TokenStream, ring: &TokenStream, age: u64) -> Fallible<()> {
        let id = self.column(written)?;
        // A younger value is not in the ring yet when the block starts.
        if !(self.steps..=self.ring_depth(ring)?).contains(&age) {
            return refuse(written, "an age at which the ring lacks the values of a block");
        }
        self.filter.columns[id].contents = Some(Contents::Foreseen { ring: name(ring)?, age });
        Ok(())
    }

    fn compute_past(&mut self, written: &TokenStream, past: u64, value: TokenStream) -> Fallible<()> {
        let id = self.column(written)?;
        let column = &self.filter.columns[id];
        if column.past > 0 || past > column.room || self.storage(&Source::Column(id)).is_some() {
            return refuse(written, "this past of a column");
        }
        let formula = self.formula(value, &Scope::BeforeBlock { oldest: past })?;
        self.filter.computed_pasts.push(ComputedPast { column: id, formula });
        self.filter.columns[id].past = past;
        Ok(())
    }

    /// Reads calls of passes whose faults are all gathered in `fault`.
    fn calls(&mut self, body: &mut Sequence) -> Fallible<()> {
        let [] = body.expect(quote! { let mut fault = false; })?;
        while let Some([call]) = body.take(quote! { fault |= $$call; }) {
            self.call(&call)?;
        }
        Ok(())
    }

    fn call(&mut self, call: &TokenStream) -> Fallible<()> {
        if let Some([tasks]) = holes(call, quote!(either($$tasks))).filter(|_| self.has_threads) {
            // rustc refuses two closures of which one writes what the other uses, so their order does not matter.
            let tasks = list(tasks);
            let [first, second] = tasks.as_slice() else { return refuse(call, "this call of `either`") };
            self.task(first)?;
            return self.task(second);
        }
        let in_vectors = quote!(vectors.run(|| {
            let pass: fn($$types) -> bool = $function;
            pass($$arguments)
        }));
        let Some([types, function, arguments]) = holes(call, in_vectors) else {
            let [function, arguments] = expect(call, quote!($function($$arguments)))?;
            return self.pass(&function, &list(arguments));
        };
        let is_inferred =
            |ty: &TokenStream| is(ty, quote!(_)) || is(ty, quote!(&_)) || is(ty, quote!(&mut _));
        match list(types).iter().find(|ty| !is_inferred(ty)) {
            Some(ty) => refuse(ty, "this type"),
            None => self.pass(&function, &list(arguments)),
        }
    }

    fn task(&mut self, closure: &TokenStream) -> Fallible<()> {
        let Some([body]) = holes(closure, quote!(|| { $$body })) else {
            let [call] = expect(closure, quote!(|| $$call))?;
            return self.call(&call);
        };
        let mut body = Sequence::of(body, closure);
        self.calls(&mut body)?;
        body.end_with(quote!(fault)).map(|[]| ())
    }

    /// Notes that the driver gets the marks in `field`.
    fn count_marks(&mut self, field: &TokenStream) -> Fallible<()> {
        let Some(marks) = self.marks.remove(&name(field)?) else {
            return refuse(field, "marks that no pass fills, or that count twice");
        };
        self.filter.marks.push(marks);
        Ok(())
    }

    /// Checks that `skip` reads only what has been written, wherever in a block it stops.
    fn check_that_histories_are_filled(&self) -> Fallible<()> {
        for history in &self.filter.histories {
            let Source::Column(id) = history.source else { continue };
            let column = &self.filter.columns[id];
            let past = if let Storage::Fields(fields) = &history.storage { fields.len() as u64 } else { 0 };
            if column.past < past || !matches!(column.contents, Some(Contents::Written(_))) {
                return reject(history.line, "a `skip` that reads values which its column does not get");
            }
        }
        Ok(())
    }
}
