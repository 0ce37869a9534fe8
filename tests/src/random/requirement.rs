//! The ways to write signals, timers, requirements and the names of triggers.

use super::print::{Printed, Printer};
use super::seed::pick;
use super::spelling;
use crate::model::{Binary, Expr, Form, Kind, Role};

impl Printer<'_> {
    /// The declaration of an output that is a signal.
    pub fn signal(&mut self, name: &str, expr: &Expr) -> String {
        let is_implied = self.spec.makes_a_signal(expr) && self.rng.bool();
        self.definition(if is_implied { "output" } else { "signal" }, name, expr)
    }

    /// `trigger` or `assume`, and the name if the trigger has one.
    pub fn trigger_head(&self, index: usize, is_assumption: bool) -> String {
        let keyword = if is_assumption { "assume" } else { "trigger" };
        let name = self.spec.streams[index].label.as_ref().map(|label| format!(" {label}:"));
        format!("{keyword}{}", name.unwrap_or_default())
    }

    pub fn requirement(&mut self, index: usize, requirement: &Expr, message: &str) -> String {
        let Kind::Require { form, scope, cause, end, condition } = &requirement.kind else {
            panic!("{requirement:?} is no requirement")
        };
        let label = self.spec.streams[index].label.as_ref().expect("a requirement has a name");
        let mut text = format!("{}require {label}", self.annotations(index));
        let word = match form {
            Form::Within => "within",
            Form::For => "for",
            _ => "until",
        };
        for (word, part) in [("while", scope), ("upon", cause), (word, end)] {
            let Some(part) = part else { continue };
            let part = if part.ty.is_integer() { self.duration(part) } else { self.expr(part).text };
            // After a stream named `match`, the next word would be taken for its subject.
            let part = if part.ends_with("match") { format!("({part})") } else { part };
            text += &format!("{}{word} {part}", pick(self.rng, &[" ", " ", " ", "\n    "]));
        }
        let arguments = &self.spec.streams[index].arguments;
        format!("{text}: {} {}", self.expr(condition).text, self.message(message, arguments))
    }

    /// At times a description, a severity, an id or a code. None of them changes a verdict.
    fn annotations(&mut self, index: usize) -> String {
        let severity = pick(self.rng, &["info", "warning", "error", "critical"]);
        let mut lines = vec![
            "/// What the rule is for.\n".to_owned(),
            format!("#[severity=\"{severity}\"]\n"),
            format!("#[id=\"R-{index}-{{}}\", code={}]\n", 1000 + 100 * index),
        ];
        lines.retain(|_| self.rng.u8(..5) == 0);
        lines.concat()
    }

    /// `held` or `silent`.
    pub fn timer(&mut self, name: &str, [operand, length]: &[Expr; 2]) -> Printed {
        let operand = match operand.stream() {
            Some(stream) => self.spec.streams[stream].name.clone(),
            None => self.expr(operand).text,
        };
        Printed::atom(format!("{name}({operand}, {})", self.duration(length)), true)
    }

    fn duration(&mut self, length: &Expr) -> String {
        match &length.kind {
            Kind::Literal(nanos) if self.spec.is_timed => {
                spelling::duration(self.rng, nanos.integer() as u128)
            }
            Kind::Literal(steps) => self.amount(steps.integer() as u64),
            Kind::Binary(Binary::Add, terms) => {
                let [first, second] = terms.each_ref().map(|term| match term.kind {
                    Kind::Literal(steps) if !self.spec.is_timed => steps.to_string(),
                    _ => self.duration(term),
                });
                format!("{first} + {second}")
            }
            _ => self.expr(length).text,
        }
    }

    /// At times a true `assert` with a timer, which must make no instant.
    pub fn assertion(&mut self) -> Option<String> {
        self.spec.requirements().next().filter(|_| self.rng.u8(..8) == 0)?;
        let input = &self.spec.streams.iter().find(|stream| stream.role == Role::Input)?.name;
        let timer = if self.spec.is_timed { format!("silent({input}, 7ns)") } else { "held(true, 7)".into() };
        Some(format!("assert {timer} -> {timer} \"It is so.\""))
    }
}
