//! The invariants of the loops over instances. Each speaks only of what its loop assigns.

use super::verdict::Progress;
use super::{Clauses, Keys, state, window};
use crate::emit::fold;
use crate::ir::{Role, StreamId, TableId};
use proc_macro2::TokenStream;
use quote::quote;

impl Clauses<'_> {
    /// The statements that open the body of a loop over `table`, in a profile with these contracts.
    fn invariants(self, table: TableId, conditions: impl FnOnce() -> Vec<TokenStream>) -> TokenStream {
        let field = self.cx.table(table);
        let statements = self.cx.with_instance_contracts(|| {
            let conditions = conditions();
            quote!(body_invariant!(self.tables.#field.knows(place)); #(body_invariant!(#conditions);)*)
        });
        statements.unwrap_or_default()
    }

    /// For the loop that evaluates the stream `id` of `table`.
    pub fn evaluating(self, table: TableId, id: StreamId) -> TokenStream {
        let cx = self.cx;
        self.invariants(table, || {
            let field = cx.table(table);
            let has = cx.names.has(id);
            let stored = cx.read(id, 0);
            let keys = Keys::of(cx, table);
            let mut conditions = vec![
                keys.all(|key| {
                    let is_fresh =
                        self.if_passed(table, Progress::AtPlace, key, self.of_stream("fresh", id, key));
                    quote!(self.tables.#field.of(#key).at.#has == #is_fresh)
                }),
                keys.all(|key| {
                    let is_ahead = quote!(self.tables.#field.is_ahead(place, #key));
                    let earlier = quote!(old(&*self).tables.#field.of(#key).#stored);
                    let value = self.of_stream("present", id, key);
                    quote!(same(self.tables.#field.of(#key).#stored, select(#is_ahead, #earlier, #value)))
                }),
            ];
            for (number, fold) in cx.folds(Some(table)).filter(|(_, fold)| fold.stream == id) {
                // A pane over values ends with each value, and one over time in a loop of its own.
                let is_read = fold.shape.period().is_none();
                conditions.push(self.has_window(
                    table,
                    number,
                    |is_passed| quote!(#is_passed, #is_read && #is_passed),
                ));
                conditions.extend(is_read.then(|| self.has_summary(table, number)).into_iter().flatten());
            }
            conditions.extend(self.fault(id, &quote!(faults), Progress::AtPlace));
            conditions.extend(self.alarm(id, Progress::AtPlace));
            if cx.spec[id].role == Role::Output {
                conditions.extend(self.items(id, Progress::AtPlace));
            }
            conditions
        })
    }

    /// For the loop that ends a pane of the fold with this `number`.
    pub fn ending_pane(self, table: TableId, number: usize) -> TokenStream {
        self.invariants(table, || {
            let window = self.has_window(table, number, |is_passed| quote!(true, #is_passed));
            let field = self.cx.table(table);
            let are_due = Keys::of(self.cx, table).all(|key| {
                let is_due = self.next(&self.cx.names.of_fold("due", number), key.clone());
                quote!(!self.tables.#field.is_ahead(place, #key) || #is_due)
            });
            [vec![are_due, window], self.has_summary(table, number)].concat()
        })
    }

    /// The condition on the container of a fold. `stages` says whether it is fed and read, given whether it is passed.
    fn has_window(
        self,
        table: TableId,
        number: usize,
        stages: impl FnOnce(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let field = self.cx.table(table);
        Keys::of(self.cx, table).all(|key| {
            let stages = stages(quote!(!self.tables.#field.is_ahead(place, #key)));
            let holds = self.cx.names.of_fold("holds", number);
            self.next(&holds, quote!(&self.tables.#field.of(#key).windows, #stages, #key))
        })
    }

    /// The conditions that each instance that is passed has what a fold sums up to.
    fn has_summary(self, table: TableId, number: usize) -> Vec<TokenStream> {
        let cx = self.cx;
        let field = cx.table(table);
        let stored = cx.names.fold(number);
        let each = window::readings(cx, number).into_iter().map(|reading| {
            Keys::of(cx, table).all(|key| {
                let panes = [
                    quote!(self.tables.#field.of(#key).now.#stored),
                    quote!(old(&*self).tables.#field.of(#key).now.#stored),
                    self.next(&cx.names.of_fold("covered", number), key.clone()),
                ];
                let [own, earlier, covered] = panes.map(|pane| fold::reading(pane, reading));
                quote!(same(#own, select(self.tables.#field.is_ahead(place, #key), #earlier, #covered)))
            })
        });
        each.collect()
    }

    /// For the loop that gives the alarms of the trigger `id` their keys and arguments.
    pub fn raising(self, table: TableId, id: StreamId) -> TokenStream {
        self.invariants(table, || self.items(id, Progress::AtPlace))
    }

    /// For the loop that stores each instance in which the stream `id` was evaluated.
    pub fn storing(self, table: TableId, id: StreamId) -> TokenStream {
        let cx = self.cx;
        self.invariants(table, || {
            let field = cx.table(table);
            let instance = |key: &TokenStream| quote!(self.tables.#field.of(#key));
            let keys = Keys::of(cx, table);
            let has = cx.names.has(id);
            let methods = [state::is_ending(cx, table), state::are_stored_before(cx, id)];
            let mut conditions = Vec::from_iter(methods.iter().map(|method| {
                keys.all(|key| {
                    let instance = instance(key);
                    self.next(method, quote!(#instance, #key))
                })
            }));
            conditions.push(keys.all(|key| {
                let instance = instance(key);
                quote!(!#instance.at.#has || self.tables.#field.is_ahead(place, #key))
            }));
            conditions
        })
    }

    /// For the loop that removes the instances in which the stream `close` has a value.
    pub fn closing(self, table: TableId, close: StreamId) -> TokenStream {
        self.invariants(table, || {
            let field = self.cx.table(table);
            vec![Keys::of(self.cx, table).all(|key| {
                let is_alive = self.next(&self.cx.names.of_table("alive", table), key.clone());
                let is_closed =
                    self.if_passed(table, Progress::AtPlace, key, self.of_stream("fresh", close, key));
                quote!(self.tables.#field.has(#key) == (#is_alive && !#is_closed))
            })]
        })
    }
}
