//! The verdict that a monitor keeps, with a list for each output with parameters and each trigger with details.

use super::contract::Clauses;
use super::{step, wording};
use crate::emit::operation::{number, rust_type, zero};
use crate::emit::{Context, prose};
use crate::ir::{InstantKind, StreamId, Tree, Trigger, Whole};
use crate::plan::VerdictStorage;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// A trigger whose alarms carry values.
pub struct DetailedTrigger<'a> {
    pub id: StreamId,
    trigger: &'a Trigger,
    /// Its field in `Verdict`, and the struct for one alarm.
    pub list: Ident,
    pub item: Ident,
    /// The fields of that struct, each with the stream that has its type.
    pub key: Vec<(Ident, StreamId)>,
    pub arguments: Vec<(Ident, StreamId)>,
}

pub fn detailed<'a>(cx: &Context<'a>) -> impl Iterator<Item = DetailedTrigger<'a>> {
    let spec = cx.spec;
    let numbered = |name: &str, streams: Vec<StreamId>| {
        streams.into_iter().enumerate().map(|(place, id)| (format_ident!("{name}_{place}"), id)).collect()
    };
    spec.triggers().filter(|(id, _)| spec.has_details(*id)).map(move |(id, trigger)| DetailedTrigger {
        id,
        trigger,
        list: format_ident!("raised_{}", trigger.index),
        item: format_ident!("Raised{}", trigger.index),
        key: numbered("key", spec.parameters(id).iter().map(|(_, key)| *key).collect()),
        arguments: numbered("argument", trigger.arguments.clone()),
    })
}

impl Context<'_> {
    fn capacity(&self, id: StreamId) -> proc_macro2::Literal {
        number(self.spec[id].table.map_or(1, |table| self.spec[table].capacity))
    }

    /// The type of a field of `Outputs` or of `Event`.
    pub fn reported_type(&self, whole: &Whole) -> TokenStream {
        let ty = self.whole_type(whole);
        let capacity = self.capacity(whole.head);
        match self.written_key(whole.head, |fields| self.type_of_fields(fields)) {
            None => quote!(Option<#ty>),
            Some(key) => quote!(List<(#key, #ty), #capacity>),
        }
    }

    /// A type or a value in the shape of the stream's parameters, if it has any.
    pub(super) fn written_key(
        &self,
        id: StreamId,
        parameter: impl FnMut(&Tree<StreamId>) -> TokenStream,
    ) -> Option<TokenStream> {
        let key = &self.spec[self.spec[id].table?].key;
        (!key.is_empty()).then(|| super::tuple(key.iter().map(parameter)))
    }

    /// Whether this output of a table is reported only after all its fields are computed. That is so if its value or a
    /// parameter is more than a plain Bool or number.
    pub(super) fn is_reported_late(&self, id: StreamId) -> bool {
        let key = self.spec[id].table.into_iter().flat_map(|table| &self.spec[table].key);
        self.spec.tuple(id).is_some() || key.into_iter().any(|part| !matches!(part, Tree::Leaf(_)))
    }
}

/// The further fields of `Verdict`, and the structs in them.
pub fn lists(cx: &Context) -> (TokenStream, TokenStream) {
    let lists = detailed(cx).map(|DetailedTrigger { id, list, item, key, arguments, .. }| {
        let fields = key.iter().chain(&arguments).map(|(name, like)| (name, rust_type(cx.spec[*like].ty)));
        let (names, types): (Vec<_>, Vec<_>) = fields.unzip();
        let origin = prose::origin(cx, id);
        let capacity = cx.capacity(id);
        let definition = quote! {
            #origin
            #[derive(Clone, Copy, Debug, PartialEq)]
            struct #item { #(#names: #types,)* }
        };
        (quote!(#list: List<#item, #capacity>,), definition)
    });
    lists.unzip()
}

/// The field `verdict` of a new monitor.
pub fn empty(cx: &Context) -> Option<TokenStream> {
    let verdict = (cx.plan.verdict_storage == VerdictStorage::InMonitor).then(|| empty_verdict(cx))?;
    Some(quote!(verdict: #verdict,))
}

pub(super) fn empty_verdict(cx: &Context) -> TokenStream {
    let outputs = cx.spec.whole_outputs().into_iter().map(|whole| {
        let field = cx.names.public(whole.head);
        let value = cx.zero_of_fields(&whole.fields);
        match cx.written_key(whole.head, |fields| cx.zero_of_fields(fields)) {
            None => quote!(#field: None,),
            Some(key) => quote!(#field: List::new((#key, #value)),),
        }
    });
    let lists = detailed(cx).map(|DetailedTrigger { list, item, key, arguments, .. }| {
        let (names, zeros): (Vec<_>, Vec<_>) =
            key.iter().chain(&arguments).map(|(name, like)| (name, zero(cx.spec[*like].ty))).unzip();
        quote!(#list: List::new(#item { #(#names: #zeros,)* }),)
    });
    let alarms = cx.spec.triggers().map(|_| quote!(false));
    quote!(Verdict { outputs: Outputs { #(#outputs)* }, time: 0, alarms: [#(#alarms),*], faults: FaultSet::new(), #(#lists)* })
}

/// Takes out of the verdict what the instances put into it at the last instant.
pub fn clear(cx: &Context) -> TokenStream {
    let heads = cx.spec.whole_outputs().into_iter().map(|whole| whole.head);
    let outputs = heads.filter(|&id| cx.spec[id].table.is_some()).map(|id| match cx.names.public(id) {
        field if cx.spec.parameters(id).is_empty() => quote!(self.verdict.outputs.#field = None;),
        field => quote!(self.verdict.outputs.#field.clear();),
    });
    let of_tables = cx.spec.triggers().filter(|(id, _)| cx.spec[*id].table.is_some());
    let alarms = of_tables.map(|(_, trigger)| number(trigger.index as u64));
    let lists = detailed(cx).map(|each| each.list);
    quote!(#(#outputs)* #(self.verdict.alarms[#alarms] = false;)* #(self.verdict.#lists.clear();)*)
}

/// Fills the lists of the triggers that the instant has evaluated.
pub fn raise(cx: &Context, kind: InstantKind) -> TokenStream {
    let evaluated = detailed(cx).filter(|each| cx.spec[each.id].takes_part_in(kind));
    let statements = evaluated.map(|DetailedTrigger { id, list, item, key, arguments, .. }| {
        let own = cx.spec[id].table;
        let instance = own.map(|table| cx.table(table)).map(|table| quote!(self.tables.#table.get(place).));
        let key = key.iter().enumerate().filter_map(|(index, (name, _))| {
            let value = cx.parameter(&quote!(self.tables), own?, &quote!(place), index);
            Some(quote!(#name: #value,))
        });
        let arguments = arguments.iter().map(|(name, id)| {
            let has = cx.names.has(*id);
            let value = cx.read(*id, 0);
            let zero = zero(cx.spec[*id].ty);
            quote!(#name: select(#instance at.#has, #instance #value, #zero),)
        });
        let has = cx.names.has(id);
        let is_raised = if own.is_some() { quote!(#instance at.#has) } else { cx.read(id, 0) };
        let push = quote!(if #is_raised { self.verdict.#list.push(#item { #(#key)* #(#arguments)* }); });
        step::for_visited(cx, id, |table| Clauses { cx, kind }.raising(table, id), &push).unwrap_or(push)
    });
    statements.chain(tuples(cx, kind)).collect()
}

/// Reports the outputs of tables that are [reported late](Context::is_reported_late).
fn tuples(cx: &Context, kind: InstantKind) -> Vec<TokenStream> {
    let statements = cx.spec.whole_outputs().into_iter().filter_map(|whole| {
        let id = whole.head;
        let own = cx.spec[id].table.filter(|_| cx.is_reported_late(id) && cx.spec[id].takes_part_in(kind))?;
        let table = cx.table(own);
        let field = cx.names.public(id);
        let has = cx.names.has(id);
        let value = cx.assembled(&whole.fields, |id| {
            let field = cx.names.field(id);
            quote!(self.tables.#table.get(place).now.#field)
        });
        let stored = |part| {
            let index = cx.spec.parameters(id).iter().position(|(_, stream)| *stream == part);
            index.map(|index| cx.parameter(&quote!(self.tables), own, &quote!(place), index))
        };
        let report = match cx.written_key(id, |fields| cx.assembled(fields, stored)) {
            None => quote!(self.verdict.outputs.#field = Some(#value);),
            Some(key) => quote!(self.verdict.outputs.#field.push((#key, #value));),
        };
        step::for_visited(cx, id, |_| quote!(), &quote!(if self.tables.#table.get(place).at.#has { #report }))
    });
    statements.collect()
}

/// The type `Alarm` and the method `alarms`, which gives `raised` their details. `None` if no trigger has any.
pub fn surface(cx: &Context, raised: &TokenStream) -> Option<(TokenStream, TokenStream)> {
    let most =
        |count: fn(&DetailedTrigger) -> usize| detailed(cx).map(|each| count(&each) as u64).max().map(number);
    let key = most(|each| each.key.len())?;
    let arguments = most(|each| each.arguments.len())?;
    let is_worded = wording::is_needed(cx);
    let arms = detailed(cx).map(|DetailedTrigger { trigger, list, key, arguments, .. }| {
        let variant = cx.names.variant(trigger.index);
        let [key, arguments] = [key, arguments].map(|fields| fields.into_iter().map(|(name, _)| name));
        let wording = is_worded.then(|| wording::name(trigger.index)).into_iter();
        quote!(Trigger::#variant => self.#list.get(nth).map(|each| Alarm::new(raised, &[#(each.#key.into()),*], &[#(each.#arguments.into()),*] #(, &#wording)*)),)
    });
    let no_wording = is_worded.then(|| quote!(, &::lola_core::worded::Wording::NONE));
    let module = if is_worded { quote!(worded) } else { quote!(detail) };
    let method = quote! {
        /// The alarms, in the order of the spec. Those of one trigger come from its oldest instance first.
        #[inline(always)]
        pub fn alarms(&self) -> impl Iterator<Item = Alarm> + Clone + '_ {
            ::lola_core::detail::each(#raised, |raised, nth| match raised.trigger {
                #(#arms)*
                _ => (nth == 0).then(|| Alarm::new(raised, &[], &[] #no_wording)),
            })
        }
    };
    Some((quote!(::lola_core::#module::Alarm<Trigger, #key, #arguments>), method))
}
