//! The generated file as a list of sections, which several threads write when the spec is large.

use super::layout::{self, Piece, Printer};
use super::{
    Context, Options, data, declared, evaluation, ghost, instance, phase, prose, surface, task, timed,
    type_names,
};
use crate::diagnostic::Error;
use crate::ir::StreamId;
use crate::lower;
use crate::plan::{Analysis, ProofMethod, VerdictStorage};
use crate::threads::workers;
use proc_macro2::TokenStream;
use quote::quote;

/// So many streams are worth a thread.
const STREAMS_IN_A_SECTION: usize = 200;

/// The code of a larger spec is too long to be read through, and slow to print well.
const MOST_PRETTY_STREAMS: usize = 500;

enum Section<'a> {
    Types,
    Data,
    Monitor,
    Finish,
    Helpers,
    Evaluations(&'a [StreamId]),
    Surface,
    Ghost,
}

impl Section<'_> {
    fn pieces(&self, cx: &Context) -> Vec<Piece> {
        let items = match (self, &cx.plan.schedule) {
            (Self::Types, _) => return declared::pieces(cx),
            (Self::Data, None) => data::items(cx),
            (Self::Data, Some(schedule)) => timed::data::items(cx, schedule),
            (Self::Monitor, None) => vec![phase::monitor(cx)],
            (Self::Monitor, Some(schedule)) => vec![timed::instant::monitor(cx, schedule)],
            (Self::Finish, _) => vec![phase::finish(cx)],
            (Self::Helpers, _) => {
                [task::items(cx), evaluation::shared_items(cx), instance::scope::items(cx)].concat()
            }
            (Self::Evaluations(streams), _) => evaluation::items(cx, streams),
            (Self::Surface, _) => return vec![surface::module(cx)],
            (Self::Ghost, None) => return vec![ghost::module(ghost::items(cx))],
            (Self::Ghost, Some(schedule)) if cx.plan.proof_method == ProofMethod::Direct => {
                return vec![ghost::module(instance::ghost::items(cx, schedule))];
            }
            (Self::Ghost, Some(schedule)) => return vec![ghost::module(timed::ghost::items(cx, schedule))],
        };
        items.into_iter().map(Piece::Items).collect()
    }
}

/// The monitor as Rust text. Call it inside [`crate::threads::with_deep_stack`].
pub fn emit(analysis: &Analysis, options: Options) -> Result<String, Error> {
    let is_large = analysis.spec.streams.len() > MOST_PRETTY_STREAMS;
    emit_with(analysis, options, if is_large { Printer::Plain } else { Printer::Pretty })
}

/// As [`emit`], whatever the size of the spec.
pub fn emit_with(analysis: &Analysis, options: Options, printer: Printer) -> Result<String, Error> {
    let not_rust = |error: syn::Error| {
        Error::environment(format!(
            "internal error: the code for {} is not Rust: {error}",
            analysis.source.name()
        ))
    };
    let lowered = lower::lower(&analysis.spec, &analysis.plan);
    let order: Vec<StreamId> = analysis.plan.order().collect();
    let mut sections =
        vec![Section::Types, Section::Data, Section::Monitor, Section::Finish, Section::Helpers];
    sections.extend(order.chunks(STREAMS_IN_A_SECTION).map(Section::Evaluations));
    sections.push(Section::Surface);
    sections.extend(options.ghost.then_some(Section::Ghost));

    // Tokens cannot leave their thread, so each has a context of its own and hands back text.
    let threads = order.len().div_ceil(STREAMS_IN_A_SECTION);
    let printed = workers::map(
        &sections,
        threads,
        || Ok(Context::new(analysis, &lowered, options)),
        |cx, section| {
            let mut text = String::new();
            layout::print(&mut text, section.pieces(cx), 1, printer).map_err(not_rust)?;
            Ok(text)
        },
    )?;
    let contents =
        [Piece::Items(imports(analysis, options))].into_iter().chain(printed.into_iter().map(Piece::Text));
    let mut text = prose::header(&analysis.source, options);
    let pieces = vec![Piece::Items(exports(analysis)), Piece::Module(module_head(), contents.collect())];
    layout::print(&mut text, pieces, 0, Printer::Pretty).map_err(not_rust)?;
    Ok(text)
}

fn exports(analysis: &Analysis) -> TokenStream {
    let parameters = (!analysis.spec.tunables.is_empty()).then(|| quote!(Parameters,));
    let names = match analysis.spec.is_timed {
        true => {
            quote!(Event, Monitor, Outputs, Verdict, surface::{Alarm, Fault, MONITOR_BYTES, #parameters Trigger},)
        }
        false => quote! {
            Finish, Inputs, Monitor, Outputs, POSTFIX_LEN, Verdict,
            surface::{Alarm, Fault, MONITOR_BYTES, PREFIX_LEN, #parameters Trigger, delay},
        },
    };
    let types = exported_types(analysis, &names);
    quote! {
        #[allow(unused_imports, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        pub use self::lola_monitor::{#names #types};
    }
}

/// The exports of `mod types`, and of each type in it whose name is not among `others`.
fn exported_types(analysis: &Analysis, others: &TokenStream) -> Option<TokenStream> {
    let others = others.to_string();
    let taken = others.split(|c: char| !c.is_alphanumeric() && c != '_').chain(["lola_monitor", "types"]);
    let taken: Vec<&str> = taken.filter(|word| *word != "surface").collect();
    let types = analysis.spec.exposed_types();
    let names = type_names::of(&types);
    let free = types.iter().map(|ty| &names[ty.name()].ident);
    let free = free.filter(|ident| taken.iter().all(|word| *ident != word));
    (!types.is_empty()).then(|| quote!(types::{self, #(#free,)*},))
}

/// The start of the monitor's module. The spec chooses the names and the arithmetic, so lints about them are turned
/// off.
fn module_head() -> TokenStream {
    quote! {
        #[allow(unused, unused_comparisons, nonstandard_style, invalid_nan_comparisons, unreachable_pub)]
        #[allow(missing_copy_implementations, trivial_numeric_casts, unused_qualifications)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        mod lola_monitor
    }
}

fn imports(analysis: &Analysis, options: Options) -> TokenStream {
    let instances = (analysis.plan.verdict_storage == VerdictStorage::InMonitor).then(|| {
        quote! { use ::lola_core::instance::{List, Moment, Place, Table}; }
    });
    let windows = (!analysis.plan.folds.is_empty() || !analysis.spec.tables.is_empty()).then(|| {
        quote! { use ::lola_core::window::{self, Pane}; }
    });
    let ghost = options.ghost.then(|| {
        if analysis.plan.proof_method == ProofMethod::Direct {
            return quote! { use self::ghost::Ghost; };
        }
        let own = match &analysis.plan.schedule {
            None => quote!(MAX_STEPS,),
            Some(schedule) if schedule.periods.is_empty() => quote!(),
            Some(_) => quote!(END, stands_for,),
        };
        let samples = windows.is_some().then(|| quote!(Samples,));
        quote! {
            use self::ghost::{Ghost, #own #samples Trace, same};
            use ::prusti_contracts::*;
        }
    });
    quote! {
        use ::lola_core::{
            Checked, FaultSet, Ring, float32, float64, int8, int16, int32, int64, select, uint8, uint16, uint32, uint64,
        };
        #instances
        #windows
        #ghost
    }
}
