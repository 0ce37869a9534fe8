//! What a file may call things, so that each name means to the reader what it means to rustc.
//!
//! The reader looks a name up in one table. rustc has scopes, a prelude, traits and patterns, and these
//! rules leave none of them a say.

use super::{Fallible, name_of, reject};
use crate::ir::Type;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;

/// The reader knows these and the arithmetic modules as lola-core's, so a file must import them all.
pub const FROM_LOLA_CORE: [&str; 4] = ["Checked", "FaultSet", "Ring", "select"];
pub const FROM_LOLA_CORE_GHOST: [&str; 3] = ["Samples", "Trace", "same"];
/// The module `window` itself, and the trait that has the `EMPTY` of its panes.
pub const FROM_LOLA_CORE_WINDOW: [&str; 2] = ["self", "Pane"];

/// A file with instances or formatted messages must import all of these.
pub const FROM_LOLA_CORE_INSTANCE: [&str; 4] = ["List", "Moment", "Place", "Table"];

/// Rust's prelude, and the words that mean something in a cast or a contract.
const BUILT_IN: &str = "AsMut AsRef AsyncFn AsyncFnMut AsyncFnOnce Box Clone Copy Debug Default \
    DoubleEndedIterator Drop Eq Err ExactSizeIterator Extend Fn FnMut FnOnce From FromIterator Future Hash \
    Into IntoFuture IntoIterator Iterator None Ok Option Ord PartialEq PartialOrd Result Send Sized Some \
    String Sync ToOwned ToString TryFrom TryInto Unpin Vec align_of align_of_val drop size_of size_of_val \
    i128 old result self window Pane List Moment Place Table FlagSet";

/// The names that a method may have. rustc may prefer a trait's method to a struct's own, and the prelude's
/// traits gain methods over time. So add a name only if no trait of the prelude has it.
const METHODS: &str = "new step finish prefix_step loop_step postfix_step extra store blank invariant extends \
    received reports take_event take_deadline pass_event pass_deadline arrival is_due_before is_due_by \
    has_deadline wake deadline is_blank time exact_time is_deadline upcoming is_on_time passes_event \
    passes_deadline set_local first_timer is_deadline_at is_before";
/// What the name of a method may start with, before a stream's name or the number of a period, a window or a timer.
const METHOD_PREFIXES: &str = "spec_ keeps_ reports_ paced_ fresh_ past_ present_ due_ deadline_ covered_ \
    holds_ feeds_ pane_ is_in_tail_ timer_ first_timer_ faults_ raises_ shows_ alive_ full_ older_";

#[derive(Clone, Copy)]
pub enum NameKind {
    Struct,
    Constant,
    Function,
    Variable,
}

/// Names whose meaning is built in, and which a file therefore must not define.
pub fn is_reserved(name: &str) -> bool {
    BUILT_IN.split(' ').chain(FROM_LOLA_CORE).chain(FROM_LOLA_CORE_GHOST).any(|known| known == name)
        || scalar_named(name).is_some()
        || core_module(name).is_some()
}

pub fn scalar_named(name: &str) -> Option<Type> {
    Type::ALL.into_iter().find(|ty| ty.rust_name() == name)
}

/// The type whose arithmetic is in lola-core's module `name`.
pub fn core_module(name: &str) -> Option<Type> {
    let is_lower_case = !name.contains(|c: char| c.is_ascii_uppercase());
    Type::ALL
        .into_iter()
        .find(|ty| is_lower_case && *ty != Type::Bool && ty.name().eq_ignore_ascii_case(name))
}

/// The name of something that the file defines.
///
/// Case keeps the kinds apart: no constant can turn a `let` into a pattern, and no struct can hide a
/// primitive type or a crate.
pub fn defined(ident: &Ident, kind: NameKind) -> Fallible<String> {
    let name = name_of(ident);
    let line = ident.span().start().line;
    let (wants_capital, what) = match kind {
        NameKind::Struct => (true, "a struct"),
        NameKind::Constant => (true, "a constant"),
        NameKind::Function => (false, "a function"),
        NameKind::Variable => (false, "a variable"),
    };
    if is_reserved(&name) {
        reject(line, format!("a second meaning for `{name}`"))
    } else if name.starts_with(|c: char| c.is_ascii_uppercase()) != wants_capital {
        reject(line, format!("{what} called `{name}`: only structs and constants start with a capital"))
    } else {
        Ok(name)
    }
}

pub fn method(ident: &Ident) -> Fallible<String> {
    let name = name_of(ident);
    if METHODS.split(' ').any(|known| known == name)
        || METHOD_PREFIXES.split(' ').any(|prefix| name.starts_with(prefix))
    {
        Ok(name)
    } else {
        reject(ident.span().start().line, format!("a method called `{name}`, as a trait's could be"))
    }
}

/// The one way to write `name`, which is neither `_` nor a keyword of paths such as `self`.
pub fn spelling(name: &str) -> Ident {
    let plain = Ident::new(name, Span::call_site());
    // syn takes `gen` for a name, as editions before 2024 do.
    if name == "gen" || syn::parse2::<Ident>(plain.to_token_stream()).is_err() {
        Ident::new_raw(name, Span::call_site())
    } else {
        plain
    }
}

/// Refuses second spellings of a name: a needless `r#`, and Unicode, which rustc normalises.
pub fn one_spelling_each(tokens: TokenStream) -> Fallible<()> {
    tokens.into_iter().try_for_each(|token| match token {
        TokenTree::Group(group) => one_spelling_each(group.stream()),
        TokenTree::Ident(ident) => {
            let written = ident.to_string();
            if written.is_ascii() && written.strip_prefix("r#").is_none_or(|name| spelling(name) == ident) {
                Ok(())
            } else {
                reject(ident.span().start().line, format!("the spelling `{written}`"))
            }
        }
        _ => Ok(()),
    })
}
