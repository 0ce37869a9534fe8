//! The tasks of a stage, and the statements that run them.

use super::operation::result_type;
use super::stage::{Group, Job, NowField, Stage};
use super::{Context, field, prose};
use crate::lower::Phase;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The functions that `joined` calls, besides those of `evaluation`.
pub fn items(cx: &Context) -> Vec<TokenStream> {
    let items = cx.stages.iter().enumerate().flat_map(|(stage_number, stage)| {
        let doc = format!("{}: what the tasks read of this step.", layers(cx, stage));
        let given = record(cx, &doc, &given_name(stage_number), given(&stage.groups));
        let tasks = stage.split().tasks().into_iter().enumerate();
        let tasks = tasks.map(move |(number, (_, groups))| task(cx, stage_number, number, groups));
        [given].into_iter().chain(tasks)
    });
    items.collect()
}

fn given_name(stage: usize) -> Ident {
    format_ident!("Given{stage}")
}

/// The fields that `groups` read but do not compute.
fn given(groups: &[Group]) -> BTreeSet<NowField> {
    let jobs = groups.iter().flat_map(|group| group.jobs.values());
    let own: BTreeSet<NowField> = jobs.clone().map(|job| job.field).collect();
    jobs.flat_map(|job| job.reads.difference(&own)).copied().collect()
}

/// A struct with some of the fields of `Now`.
fn record(cx: &Context, doc: &str, name: &Ident, fields: impl IntoIterator<Item = NowField>) -> TokenStream {
    let fields = fields.into_iter().map(|field| {
        let (ty, is_checked) = cx.field_type(field);
        let name = cx.field_name(field);
        let ty = result_type(ty, is_checked);
        quote!(#name: #ty,)
    });
    let doc = prose::doc(doc);
    quote! {
        #doc
        #[derive(Clone, Copy)]
        struct #name { #(#fields)* }
    }
}

fn task_name(stage: usize, number: usize) -> Ident {
    format_ident!("task_{stage}_{number}")
}

fn in_order(groups: &[Group]) -> Vec<&Job> {
    groups.iter().flat_map(|group| &group.jobs).collect::<BTreeMap<_, _>>().into_values().collect()
}

fn layers(cx: &Context, stage: &Stage) -> String {
    match [stage.levels.start, stage.levels.end - 1].map(|level| cx.levels[level].layer) {
        [first, last] if first == last => format!("Layer {first}"),
        [first, last] => format!("Layers {first} to {last}"),
    }
}

fn task(cx: &Context, stage: usize, number: usize, groups: &[Group]) -> TokenStream {
    let name = task_name(stage, number);
    let result = format_ident!("Task{stage}_{number}");
    let jobs = in_order(groups);
    let given_name = given_name(stage);
    let given = given(groups).into_iter().map(|field| cx.field_name(field));
    let fields: Vec<Ident> = jobs.iter().map(|job| cx.field_name(job.field)).collect();
    let calls = jobs.iter().map(|job| field::call(cx, job.field, Phase::Loop));
    let result_doc = format!("The values that `{name}` computes.");
    // What memory keeps always goes to the caller's core, so it lies together in few cache lines.
    let is_in_memory =
        |field: &NowField| matches!(field, NowField::Stream(id) if cx.plan[*id].history.depth() > 0);
    let (stored, others): (Vec<_>, Vec<_>) = jobs.iter().map(|job| job.field).partition(is_in_memory);
    let definition = record(cx, &result_doc, &result, [stored, others].concat());
    let layers = layers(cx, &cx.stages[stage]);
    let doc = prose::doc(&format!("{layers}: a part that may run at the same time as the others."));
    let pure = cx.pure();
    quote! {
        #definition
        #doc #pure
        fn #name(memory: &Memory, given: &#given_name) -> #result {
            let mut now = Now::blank();
            #(now.#given = given.#given;)*
            #(now.#fields = #calls;)*
            #result { #(#fields: now.#fields,)* }
        }
    }
}

/// Runs the tasks of stage number `number`, and then takes each value from its task's result.
pub fn joined(cx: &Context, number: usize) -> TokenStream {
    let stage = &cx.stages[number];
    let split = stage.split();
    let mut names = (0..).map(|task| task_name(number, task));
    let call = split.call(&quote!(::lola_core::parallel::join), &mut |_| {
        let name = names.next();
        quote!(#name(memory, &given))
    });
    let tasks = split.tasks();
    let paths = tasks
        .iter()
        .flat_map(|(path, groups)| in_order(groups).into_iter().map(move |job| (job.field, path)));
    let paths: HashMap<NowField, &Vec<usize>> = paths.collect();
    let copies = cx.levels[stage.levels.clone()].iter().flat_map(|level| &level.fields).map(|&field| {
        let name = cx.field_name(field);
        let path = paths[&field].iter().copied().map(Literal::usize_unsuffixed);
        let mut statements = field::assignment(cx, field, &quote!(parts #(.#path)* .#name));
        statements.extend(field::note(cx, field, Phase::Loop));
        statements
    });
    let comment = prose::comment(&layers(cx, stage));
    let given_name = given_name(number);
    let given = given(&stage.groups).into_iter().map(|field| cx.field_name(field));
    // If other threads saw `now` itself, all of it would have to be written to memory.
    quote! {
        #comment
        let given = #given_name { #(#given: now.#given,)* };
        let parts = #call;
        #(#copies)*
    }
}
