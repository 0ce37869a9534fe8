//! What the parameters stand for in the text that is being desugared.

use super::operand::Operand;
use super::tree::{Expr, Reference};
use crate::diagnostic::{CallId, Span};
use crate::resolve::DefinitionId;
use crate::syntax::Name;

/// The parameters of one call of a function, of one stream with instances, of one `where`, or the names
/// that a block or a generator binds.
#[derive(Default)]
pub struct Frame<'f> {
    /// The call whose copy of a body this is.
    pub call: Option<CallId>,
    pub bindings: Vec<(DefinitionId, Binding<'f>)>,
    /// The frame around a `where`, a block or a generator.
    pub outer: Option<&'f Frame<'f>>,
}

pub enum Binding<'f> {
    /// Each use is a copy of this value, so it is evaluated only where it is used.
    Value(Expr),
    /// The same for the name after `let`, and for the variable of a generator.
    Local(Expr),
    /// An argument whose past is read, or the function's own result. A hidden stream has its values.
    Stream { stream: Reference, argument: Option<Expr> },
    /// In the condition of a `spawn`, a parameter stands for the value that it would be given.
    Key(&'f Operand<'f>),
}

impl<'f> Frame<'f> {
    /// The frame for a block or a generator inside this one.
    pub fn inner(&'f self) -> Self {
        Self { call: self.call, bindings: Vec::new(), outer: Some(self) }
    }

    /// `span` as a part of this call, so that a message about it can show the call too.
    pub fn place(&self, span: Span) -> Span {
        Span { call: self.call, ..span }
    }

    pub fn name(&self, name: &Name) -> Name {
        Name { text: name.text.clone(), span: self.place(name.span) }
    }

    pub fn binding(&self, definition: DefinitionId) -> Option<&Binding<'f>> {
        let own = self.bindings.iter().find(|(bound, _)| *bound == definition);
        own.map(|(_, binding)| binding).or_else(|| self.outer?.binding(definition))
    }
}
