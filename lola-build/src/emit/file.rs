//! The generated file as a list of sections, which several threads write when the spec is large.

use super::layout::{self, Piece, Printer};
use super::{
    Context, Options, data, declared, evaluation, fingerprint, ghost, instance, phase, prose, surface, task,
    timed, type_names,
};
use crate::diagnostic::Error;
use crate::ir::StreamId;
use crate::lower::{self, Lowered};
use crate::plan::{Analysis, Compilable, ProofMethod, VerdictStorage};
use crate::threads::workers;
use proc_macro2::TokenStream;
use quote::quote;

/// So many streams are worth a thread.
const STREAMS_IN_A_SECTION: usize = 200;

/// What a monitor is in its file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Alone,
    /// The outer monitor of a spec with loops.
    Outer,
    Element,
}

impl Role {
    /// The number of modules around its items.
    fn depth(self) -> usize {
        if self == Self::Element { 3 } else { 1 }
    }
}

enum Section<'a> {
    Types,
    Data,
    Monitor,
    Finish,
    Helpers,
    Evaluations(&'a [StreamId]),
    Surface,
    Ghost,
    InstanceContracts,
}

impl Section<'_> {
    fn pieces(&self, cx: &Context, role: Role) -> Vec<Piece> {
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
            (Self::Surface, _) => return vec![surface::module(cx, role)],
            (Self::Ghost, None) => return vec![ghost::module(ghost::items(cx))],
            (Self::Ghost, Some(schedule)) if cx.plan.proof_method == ProofMethod::Direct => {
                return vec![ghost::module(instance::ghost::items(cx, schedule))];
            }
            (Self::Ghost, Some(schedule)) => return vec![ghost::module(timed::ghost::items(cx, schedule))],
            (Self::InstanceContracts, Some(schedule)) if cx.has_instance_contracts => {
                return instance::contract::pieces(cx, schedule);
            }
            (Self::InstanceContracts, _) => Vec::new(),
        };
        items.into_iter().map(Piece::Items).collect()
    }
}

/// The monitor as Rust text. Call it inside [`crate::threads::with_deep_stack`].
pub fn emit(analysis: &Analysis, options: Options) -> Result<String, Error> {
    emit_with(analysis, options, Printer::for_spec(&analysis.spec))
}

/// As [`emit`], with loops if the spec has them.
pub fn emit_compilable(compilable: &Compilable, options: Options) -> Result<String, Error> {
    match compilable {
        Compilable::Unrolled(analysis) => emit(analysis, options),
        Compilable::Looped(looped) => super::looped::emit(looped, options),
    }
}

/// As [`emit`], whatever the size of the spec.
pub fn emit_with(analysis: &Analysis, options: Options, printer: Printer) -> Result<String, Error> {
    let lowered = lower::lower(&analysis.spec, &analysis.plan);
    whole(analysis, options, exports(analysis), contents(analysis, &lowered, options, printer, Role::Alone)?)
}

fn not_rust(analysis: &Analysis, error: &syn::Error) -> Error {
    Error::environment(format!(
        "internal error: the code for {} is not Rust: {error}",
        analysis.source.name()
    ))
}

/// The items of a monitor's module.
pub(super) fn contents(
    analysis: &Analysis,
    lowered: &Lowered,
    options: Options,
    printer: Printer,
    role: Role,
) -> Result<Vec<Piece>, Error> {
    let order: Vec<StreamId> = analysis.plan.order().collect();
    let mut sections =
        vec![Section::Types, Section::Data, Section::Monitor, Section::Finish, Section::Helpers];
    sections.extend(order.chunks(STREAMS_IN_A_SECTION).map(Section::Evaluations));
    sections.push(Section::Surface);
    sections.extend([Section::Ghost, Section::InstanceContracts].into_iter().filter(|_| options.ghost));

    // Tokens cannot leave their thread, so each has a context of its own and hands back text.
    let threads = order.len().div_ceil(STREAMS_IN_A_SECTION);
    let printed = workers::map(
        &sections,
        threads,
        || Ok(Context::new(analysis, lowered, options, role)),
        |cx, section| {
            let mut text = String::new();
            layout::print(&mut text, section.pieces(cx, role), role.depth(), printer)
                .map_err(|error| not_rust(analysis, &error))?;
            Ok(text)
        },
    )?;
    Ok([Piece::Items(imports(analysis, options))]
        .into_iter()
        .chain(printed.into_iter().map(Piece::Text))
        .collect())
}

/// The text of a file whose module has these `contents`.
pub(super) fn whole(
    analysis: &Analysis,
    options: Options,
    exports: TokenStream,
    mut contents: Vec<Piece>,
) -> Result<String, Error> {
    let mut text = prose::header(&analysis.source, options);
    contents.push(Piece::Items(fingerprint::module(analysis)));
    let pieces = vec![
        Piece::Items(exports),
        Piece::Module(module_head(), contents),
        Piece::Items(fingerprint::export()),
    ];
    layout::print(&mut text, pieces, 0, Printer::Pretty).map_err(|error| not_rust(analysis, &error))?;
    Ok(text)
}

/// The `pub use` of a monitor that is alone in its file.
pub fn exports(analysis: &Analysis) -> TokenStream {
    let parameters = (!analysis.spec.tunables.is_empty()).then(|| quote!(Parameters,));
    let names = match analysis.spec.is_timed {
        true => {
            quote!(Event, Monitor, Outputs, Verdict, surface::{Alarm, Fault, MONITOR_BYTES, #parameters Trigger, lola_sample::*},)
        }
        false => quote! {
            Finish, Inputs, Monitor, Outputs, POSTFIX_LEN, Verdict,
            surface::{Alarm, Fault, MONITOR_BYTES, PREFIX_LEN, #parameters Trigger, delay},
        },
    };
    exports_of(analysis, names)
}

/// The `pub use` of `names` and of the spec's types.
pub(super) fn exports_of(analysis: &Analysis, names: TokenStream) -> TokenStream {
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
    let taken = taken.chain(analysis.spec.is_timed.then_some("Sample"));
    let taken: Vec<&str> = taken.filter(|word| !["surface", "looped"].contains(word)).collect();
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
    let flags = analysis.plan.has_gates.then(|| quote! { use ::lola_core::FlagSet; });
    let ghost = options.ghost.then(|| {
        if analysis.plan.proof_method == ProofMethod::Direct {
            return quote! { use self::ghost::Ghost; };
        }
        let own = match &analysis.plan.schedule {
            None => quote!(MAX_STEPS,),
            Some(schedule) if !schedule.has_deadlines() => quote!(),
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
        #flags
        #instances
        #windows
        #ghost
    }
}
