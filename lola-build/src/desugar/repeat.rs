//! Repeats the triggers in a `for`, with the variable as a constant.
//!
//! ```text
//! for i in 0..2 { trigger cells[i] > 4200 "Cell {} is over.".format(i) }
//! ```
//!
//! becomes
//!
//! ```text
//! trigger cells[0] > 4200 "Cell 0 is over."
//! trigger cells[1] > 4200 "Cell 1 is over."
//! ```

use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::outline::Outline;
use super::tree::DeclarationKind;
use crate::diagnostic::{Diagnostic, Lint, limits};
use crate::syntax::{self, Repeat, one_line_with};

/// What a declaration stands for, before any `for` is unrolled.
pub enum Outlined<'w> {
    Stream(Box<Outline<'w>>),
    Repeat(&'w Repeat, Vec<Outlined<'w>>),
}

impl Desugarer<'_> {
    /// Adds the outlines of `declarations` to `unrolled`. This desugarer knows only what lies outside every `for`.
    pub fn unroll<'w>(
        &mut self,
        declarations: &[Outlined<'w>],
        unrolled: &mut Vec<Outline<'w>>,
    ) -> Limited<()> {
        for declaration in declarations {
            match declaration {
                Outlined::Stream(outline) if self.indices.is_empty() => unrolled.push((**outline).clone()),
                Outlined::Stream(outline) if unrolled.len() >= limits::STREAMS => {
                    return Err(self.past_limit(outline.span, "20,000 streams"));
                }
                Outlined::Stream(outline) => unrolled.push(self.repetition(outline)?),
                Outlined::Repeat(repeat, body) => self.copying(|this| this.repeat(repeat, body, unrolled))?,
            }
        }
        Ok(())
    }

    fn repeat<'w>(
        &mut self,
        repeat: &Repeat,
        body: &[Outlined<'w>],
        unrolled: &mut Vec<Outline<'w>>,
    ) -> Limited<()> {
        let span = repeat.domain.span;
        let syntax::ExprKind::Range(range) = &repeat.domain.unwrapped().kind else {
            let error = Diagnostic::error(span, "a `for` around triggers goes over a range");
            self.diagnostics.push(error.help("write `for i in 0..len(cells)`, and `cells[i]` inside it"));
            return Ok(());
        };
        let Some(numbers) = self.numbers(range, span, &Frame::default())? else { return Ok(()) };
        if numbers.is_empty() && self.indices.is_empty() {
            let warning =
                Lint::NoEffect.warning(span, "this range is empty, so nothing inside the `for` is checked");
            self.diagnostics.push(warning);
        }
        let Some(variable) = self.names.of(&repeat.variable) else { return Ok(()) };
        for number in numbers {
            // A node for each turn makes even an empty body count toward the limit.
            self.id();
            self.indices.push((variable, number));
            self.unroll(body, unrolled)?;
            self.indices.pop();
        }
        Ok(())
    }

    /// `outline` for the present values of the variables. A message that they decide is written out.
    fn repetition<'w>(&mut self, outline: &Outline<'w>) -> Limited<Outline<'w>> {
        let mut repeated = Outline { indices: self.indices.clone(), ..outline.clone() };
        let DeclarationKind::Trigger { message, .. } = &mut repeated.kind else { return Ok(repeated) };
        if let Some(condition) = outline.quoted_condition {
            let value_at = |span| Some(self.index(self.names.at(span)?)?.to_string());
            *message = one_line_with(self.source, condition, &value_at);
        } else if outline.arguments.is_empty() {
            self.diagnostics.extend(self.unfilled_gap(message, outline));
        } else if let Some(filled) = self.filled_in(message, outline)? {
            *message = filled;
            repeated.arguments = &[];
        }
        Ok(repeated)
    }

    /// A warning if `message`, which has no arguments, has a `{}` or a variable in braces, as Rust would fill it in.
    fn unfilled_gap(&self, message: &str, outline: &Outline) -> Option<Diagnostic> {
        let (variable, gap) = self.indices.iter().rev().find_map(|&(variable, _)| {
            let name = &self.names[variable].name.text;
            let gap =
                [format!("{{{name}}}"), "{}".to_owned()].into_iter().find(|gap| message.contains(gap))?;
            Some((name, gap))
        })?;
        let text = format!("the `{gap}` in this trigger's message stays as it is written");
        let help = format!("to fill in the number, write `\"… {{}} …\".format({variable})`");
        Some(Lint::MessageArguments.warning(outline.span, text).help(help))
    }

    /// `message` with its arguments in place, if each is a constant whole number and has a place.
    fn filled_in(&mut self, message: &str, outline: &Outline) -> Limited<Option<String>> {
        let pieces: Vec<_> = lola_core::detail::pieces(message).collect();
        if pieces.len() != outline.arguments.len() + 1 {
            return Ok(None);
        }
        let mut filled = String::new();
        for (place, (text, _)) in pieces.into_iter().enumerate() {
            filled += text;
            let Some(argument) = outline.arguments.get(place) else { break };
            // An argument that is no constant is desugared again later, and reports its errors then.
            let reported = self.diagnostics.len();
            let value = self.expr(&argument.value, &Frame::default())?;
            let number = self.shown_integer(&value)?;
            self.diagnostics.truncate(reported);
            let Some(number) = number else { return Ok(None) };
            filled += &number.to_string();
        }
        Ok(Some(filled))
    }
}
