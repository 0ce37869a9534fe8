//! Puts the declarations between the braces of a `for` into its body.

use super::tree::{Declaration, DeclarationKind};
use crate::diagnostic::{Diagnosed, Diagnostic, Span, limits};

/// The `for`s whose `}` is still to come, the outermost first. One with a broken head is `None`.
#[derive(Default)]
pub struct OpenLoops(Vec<Option<Declaration>>);

impl OpenLoops {
    pub fn is_open(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn open_broken(&mut self) {
        self.0.push(None);
    }

    /// Takes the next declaration, and gives it back if it is complete and lies in no `for`.
    /// An error is past a limit, so reading stops.
    pub fn take(&mut self, declaration: Declaration) -> Diagnosed<Option<Declaration>> {
        let DeclarationKind::Repeat(_) = declaration.kind else { return Ok(self.place(declaration)) };
        if self.0.len() >= limits::NESTING {
            let message = format!("this `for` is past the limit of {} levels of nesting", limits::NESTING);
            return Diagnostic::error(declaration.span, message).into();
        }
        self.0.push(Some(declaration));
        Ok(None)
    }

    /// Closes the innermost `for` at the end of `brace`, and gives it if it lies in no other.
    pub fn close(&mut self, brace: Span) -> Option<Declaration> {
        let mut closed = self.0.pop()??;
        closed.span.end = brace.end;
        closed.annotated_span.end = brace.end;
        self.place(closed)
    }

    /// At the end of a file, the error for the innermost `for` that is still open.
    pub fn unclosed(&mut self) -> Option<Diagnostic> {
        while self.0.pop_if(|open| open.is_none()).is_some() {}
        let open = self.0.last()?.as_ref()?;
        Some(Diagnostic::error(open.span, "this `for` is never closed").help("end it with `}`"))
    }

    /// The error for a declaration that cannot be repeated, if it lies in a `for`.
    pub fn refusal(&self, declaration: &Declaration) -> Option<Diagnostic> {
        let can_repeat = match &declaration.kind {
            DeclarationKind::Stream(stream) => stream.keyword.is_alarm(),
            kind => matches!(kind, DeclarationKind::Repeat(_)),
        };
        (self.is_open() && !can_repeat).then(|| {
            Diagnostic::error(
                declaration.span,
                "a `for` repeats only triggers, requirements, assumptions and assertions",
            )
            .help("for a value of each element, write `output name := [for i in 0..4: …]` outside it")
        })
    }

    fn place(&mut self, declaration: Declaration) -> Option<Declaration> {
        match self.0.last_mut() {
            None => return Some(declaration),
            Some(Some(Declaration { kind: DeclarationKind::Repeat(repeat), .. })) => {
                repeat.body.push(declaration)
            }
            // Its variable is unknown, so the body would only cause further errors.
            Some(_) => {}
        }
        None
    }
}
