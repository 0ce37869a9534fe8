//! Lola expressions as text, with the brackets that they need.

use super::expression::{Arithmetic, Comparison};
use std::fmt;

/// How tightly the outermost operator binds, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    If,
    Iff,
    Implies,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
    Prefix,
    Primary,
}

#[derive(Clone)]
pub struct Code {
    text: String,
    binding: Binding,
}

impl Code {
    /// A name or a literal.
    pub fn atom(text: impl ToString) -> Self {
        let text = text.to_string();
        let binding = if text.starts_with('-') { Binding::Prefix } else { Binding::Primary };
        Self { text, binding }
    }

    /// `function` may have bounds or a type, as in `once[0, 3]`.
    pub fn call(function: &str, arguments: &[&Self]) -> Self {
        let arguments: Vec<&str> = arguments.iter().map(|argument| argument.text.as_str()).collect();
        Self::atom(format!("{function}({})", arguments.join(", ")))
    }

    pub fn choice(condition: &Self, then: &Self, otherwise: &Self) -> Self {
        let condition = condition.tighter_than(Binding::If);
        let then = then.tighter_than(Binding::If);
        Self { text: format!("if {condition} then {then} else {otherwise}"), binding: Binding::If }
    }

    pub fn is_true(&self) -> bool {
        self.text == "true"
    }

    pub fn length(&self) -> usize {
        self.text.len()
    }

    pub fn not(&self) -> Self {
        match self.text.strip_prefix('!') {
            Some(operand) if self.binding == Binding::Prefix => Self::atom(operand),
            _ => self.prefixed('!'),
        }
    }

    pub fn negated(&self) -> Self {
        self.prefixed('-')
    }

    pub fn and(&self, other: &Self) -> Self {
        match (self.is_true(), other.is_true()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => self.infix("&&", other, Binding::And, Binding::Or, Binding::Or),
        }
    }

    pub fn or(&self, other: &Self) -> Self {
        // `&&` binds more tightly, but is easier to read in brackets.
        let floor = |side: &Self| if side.binding == Binding::Or { Binding::Implies } else { Binding::And };
        self.infix("||", other, Binding::Or, floor(self), floor(other))
    }

    pub fn implies(&self, other: &Self) -> Self {
        self.infix("->", other, Binding::Implies, Binding::Implies, Binding::Implies)
    }

    pub fn iff(&self, other: &Self) -> Self {
        self.infix("<->", other, Binding::Iff, Binding::Implies, Binding::Implies)
    }

    pub fn compare(&self, comparison: Comparison, other: &Self) -> Self {
        let symbol = match comparison {
            Comparison::Equal => "==",
            Comparison::Unequal => "!=",
            Comparison::Less => "<",
            Comparison::AtMost => "<=",
            Comparison::Greater => ">",
            Comparison::AtLeast => ">=",
        };
        self.infix(symbol, other, Binding::Comparison, Binding::Comparison, Binding::Comparison)
    }

    pub fn compute(&self, arithmetic: Arithmetic, other: &Self) -> Self {
        let sum = |symbol| self.infix(symbol, other, Binding::Sum, Binding::Comparison, Binding::Sum);
        let product = |symbol| self.infix(symbol, other, Binding::Product, Binding::Sum, Binding::Product);
        match arithmetic {
            Arithmetic::Add => sum("+"),
            Arithmetic::Subtract => sum("-"),
            Arithmetic::Multiply => product("*"),
            Arithmetic::Divide => product("/"),
            Arithmetic::Modulo => product("%"),
            Arithmetic::Power => self.infix("**", other, Binding::Power, Binding::Prefix, Binding::Prefix),
        }
    }

    /// Its value `steps` from now, or `default` where the trace has no such step.
    pub fn offset(&self, steps: i8, default: &Self) -> Self {
        // Lola wants brackets around an offset that takes another.
        match self.text.ends_with(']') {
            true => Self::atom(format!("({self})[{steps}, {default}]")),
            false => Self::atom(format!("{}[{steps}, {default}]", self.tighter_than(Binding::Prefix))),
        }
    }

    /// Whether it was true one step ago.
    pub fn was_true(&self) -> Self {
        self.offset(-1, &Self::atom(false))
    }

    fn prefixed(&self, symbol: char) -> Self {
        Self { text: format!("{symbol}{}", self.tighter_than(Binding::Prefix)), binding: Binding::Prefix }
    }

    /// Each side gets brackets unless it binds more tightly than its floor.
    fn infix(&self, symbol: &str, other: &Self, binding: Binding, left: Binding, right: Binding) -> Self {
        Self { text: format!("{} {symbol} {}", self.tighter_than(left), other.tighter_than(right)), binding }
    }

    fn tighter_than(&self, floor: Binding) -> String {
        if self.binding > floor { self.text.clone() } else { format!("({self})") }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
