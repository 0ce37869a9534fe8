//! The ways to write arrays, structs, enums, blocks, `match`, `in`, `for` and parameters.

use super::print::{COMPARISON, Printed, Printer};
use super::seed::pick;
use super::spelling;
use crate::model::{Expr, Kind, Pattern, Reduction, Tunable};
use crate::{EnumType, StructType, Type, Value};
use std::ops::Range;

/// What binds a local name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binder {
    Let,
    Range,
    Elements,
}

impl Printer<'_> {
    /// The declarations of the spec's structs, enums and parameters.
    pub fn type_declarations(&mut self) -> Vec<String> {
        let spec = self.spec;
        let mut lines = Vec::new();
        for ty in &spec.declared {
            lines.push(match ty {
                Type::Struct(declared) => self.struct_declaration(declared),
                Type::Enum(declared) => self.enum_declaration(declared),
                _ => panic!("{ty} needs no declaration"),
            });
        }
        lines.extend(spec.tunables.iter().map(|tunable| self.tunable_declaration(tunable)));
        lines
    }

    fn struct_declaration(&mut self, declared: &StructType) -> String {
        let fields = declared.fields.iter().enumerate().map(|(at, (name, ty))| {
            let shares_type = declared.fields.get(at + 1).is_some_and(|(_, next)| next == ty);
            if shares_type && self.rng.bool() { name.clone() } else { format!("{name}: {ty}") }
        });
        let fields = Vec::from_iter(fields);
        format!("struct {} {{ {} }}", declared.name, self.separated(&fields))
    }

    fn enum_declaration(&mut self, declared: &EnumType) -> String {
        let mut next = 0;
        let mut variants = Vec::new();
        for variant in &declared.variants {
            let name = &variant.name;
            variants.push(if declared.is_open && variants.len() + 1 == declared.variants.len() {
                format!("{name} = _")
            } else if variant.number == next && self.rng.u8(..4) > 0 {
                name.clone()
            } else {
                format!("{name} = {}", spelling::literal(self.rng, Value::Int(variant.number)))
            });
            next = variant.number + 1;
        }
        let is_implied = declared.number_type == Type::UInt(8) && self.rng.bool();
        let ty = if is_implied { String::new() } else { format!(": {}", declared.number_type) };
        format!("enum {}{ty} {{ {} }}", declared.name, self.separated(&variants))
    }

    fn tunable_declaration(&mut self, tunable: &Tunable) -> String {
        let Tunable { name, ty, range, default, is_duration } = tunable;
        let mut literal = |value: Value| match *is_duration && self.spec.is_timed {
            true => spelling::duration(self.rng, value.integer() as u128),
            false => spelling::literal(self.rng, value),
        };
        let range = range.map(|(low, high)| format!(" in {}..={}", literal(low), literal(high)));
        format!("parameter {name}: {ty}{} := {}", range.unwrap_or_default(), literal(*default))
    }

    /// `items` with commas between them, and at times after them.
    fn separated(&mut self, items: &[String]) -> String {
        items.join(", ") + pick(self.rng, &["", "", "", ","])
    }

    pub fn range(&mut self, Range { start, end }: Range<i128>) -> String {
        // A signal may leave out its type, and then cannot take its length from itself.
        let streams =
            self.spec.streams.iter().filter(|stream| stream.parameters.is_empty() && !stream.is_signal);
        let mut as_long =
            streams.filter(|each| matches!(each.ty, Type::Array(_, length) if length as i128 == end));
        match (self.rng.u8(..4), as_long.next().filter(|_| self.is_in_stream)) {
            (0, _) => format!("{start}..={}", end - 1),
            (1 | 2, Some(array)) => format!("{start}..len({})", array.name),
            _ => format!("{start}..{end}"),
        }
    }

    /// Prints an element or a field. It says its type if the value that holds it must.
    pub fn part(&mut self, part: &Expr) -> String {
        if self.wants_types { self.typed(part).text } else { self.expr(part).text }
    }

    /// What follows a stream's name to reach the part at `path`. The name of a generator's element stands for both.
    pub fn path(&mut self, stream: usize, name: String, path: &[Expr]) -> String {
        let mut text = name;
        let mut ty = self.spec.streams[stream].ty;
        for step in path {
            let position = match (ty, &step.kind) {
                (_, &Kind::Counter(level)) if self.binders[level] == Binder::Elements => {
                    text = format!("x{level}");
                    0
                }
                (Type::Array(..), _) => {
                    text += &format!("[{}]", self.expr(step).text);
                    0
                }
                (_, Kind::Literal(position)) => {
                    text += &ty.step(position.integer() as usize);
                    position.integer() as usize
                }
                _ => panic!("{step:?} is no field of {ty}"),
            };
            ty = ty.parts().expect("a value with parts")[position];
        }
        text
    }

    /// Prints `whole` with its types, so that a field, an index or a method can follow it.
    pub fn receiver(&mut self, whole: &Expr) -> String {
        self.typed(whole).into_atom()
    }

    pub fn struct_literal(&mut self, ty: Type, values: &[Expr]) -> Printed {
        let Type::Struct(declared) = ty else { panic!("{ty} is no struct") };
        let fields = declared.fields.iter().zip(values);
        let mut fields =
            Vec::from_iter(fields.map(|((name, _), value)| format!("{name}: {}", self.expr(value).text)));
        self.rng.shuffle(&mut fields);
        Printed::atom(format!("{ty} {{ {} }}", self.separated(&fields)), true)
    }

    pub fn array_literal(&mut self, elements: &[Expr]) -> Printed {
        // One element that says its type is enough.
        let typed = self.rng.usize(..elements.len());
        let elements = elements.iter().enumerate();
        let elements = Vec::from_iter(
            elements.map(|(at, each)| if at == typed { self.part(each) } else { self.expr(each).text }),
        );
        Printed::atom(format!("[{}]", self.separated(&elements)), false)
    }

    /// A generator without its brackets and its `for`, or `None` if `expr` is none.
    pub fn generator(&mut self, expr: &Expr) -> Option<String> {
        let (binder, domain, body) = match (&expr.kind, expr.ty) {
            (Kind::OverRange { start, body }, Type::Array(_, length)) => {
                (Binder::Range, self.range(*start..start + length as i128), &**body)
            }
            (Kind::OverElements(parts), _) => (Binder::Elements, self.typed(&parts[0]).text, &parts[1]),
            _ => return None,
        };
        let name = format!("x{}", self.binders.len());
        self.binders.push(binder);
        let body = self.part(body);
        self.binders.pop();
        Some(format!("{name} in {domain}: {body}"))
    }

    pub fn reduction(&mut self, reduction: Reduction, array: &Expr, ty: Type) -> Printed {
        let name = reduction.name();
        let text = match self.rng.u8(..4) {
            0 => format!("{}.{name}()", self.receiver(array)),
            1 => format!("{name}({})", self.typed(array).text),
            _ => {
                let generator = self.with_types(|printer| printer.generator(array));
                format!("{name}({})", generator.unwrap_or_else(|| self.typed(array).text))
            }
        };
        match ty {
            _ if !reduction.counts() => Printed::atom(text, true),
            // A count that stays open is no Int64, as all else is.
            Type::Int(64) => Printed::atom(format!("cast<Int, Int>({text})"), true),
            _ => Printed::atom(text, false),
        }
    }

    /// Prints a `let`, and mostly those right inside it in the same block.
    pub fn block(&mut self, block: &Expr) -> Printed {
        let outer = self.binders.len();
        let mut text = String::new();
        let mut rest = block;
        while let Kind::Let(parts) = &rest.kind
            && (text.is_empty() || self.rng.u8(..4) > 0)
        {
            let name = format!("x{}", self.binders.len());
            text += &match self.rng.u8(..4) {
                0 => format!("let {name}: {} = {}; ", parts[0].ty, self.expr(&parts[0]).text),
                _ => format!("let {name} = {}; ", self.typed(&parts[0]).text),
            };
            self.binders.push(Binder::Let);
            rest = &parts[1];
        }
        let result = self.expr(rest);
        self.binders.truncate(outer);
        Printed::atom(format!("{{ {text}{} }}", result.text), result.is_typed)
    }

    pub fn match_expression(&mut self, subject: &Expr, arms: &[(Vec<Pattern>, Expr)]) -> Printed {
        let mut head = self.typed(subject).text;
        // As in Rust, the braces of a struct would be taken for those of the arms. A stream may be
        // named `match` or `in`, and then it needs parentheses too.
        if head.contains('{') || head.contains("match") || head.starts_with("in") {
            head = format!("({head})");
        }
        let mut is_typed = false;
        let mut texts = Vec::new();
        for (patterns, value) in arms {
            let patterns = Vec::from_iter(patterns.iter().map(|&pattern| self.pattern(pattern, subject.ty)));
            let value = self.expr(value);
            is_typed |= value.is_typed;
            texts.push(format!("{} => {}", patterns.join(" | "), value.text));
        }
        Printed::atom(format!("match {head} {{ {} }}", self.separated(&texts)), is_typed)
    }

    fn pattern(&mut self, pattern: Pattern, ty: Type) -> String {
        match pattern {
            Pattern::Value(value) => spelling::literal(self.rng, value),
            Pattern::Range(low, high) if ty.nearest(high + 1).integer() > high && self.rng.u8(..3) == 0 => {
                format!("{low}..{}", high + 1)
            }
            Pattern::Range(low, high) => format!("{low}..={high}"),
            Pattern::Any => "_".to_owned(),
        }
    }

    pub fn in_list(&mut self, subject: &Expr, elements: &[Expr]) -> Printed {
        let elements = Vec::from_iter(elements.iter().map(|element| self.expr(element).text));
        let list = format!("[{}]", self.separated(&elements));
        self.membership(subject, &list)
    }

    pub fn in_range(&mut self, [subject, low, high]: &[Expr; 3], is_inclusive: bool) -> Printed {
        let [low, high] = [low, high].map(|bound| self.expr(bound).tighter_than(COMPARISON));
        self.membership(subject, &format!("{low}{}{high}", if is_inclusive { "..=" } else { ".." }))
    }

    fn membership(&mut self, subject: &Expr, set: &str) -> Printed {
        Printed::comparison(format!("{} in {set}", self.typed(subject).tighter_than(COMPARISON)))
    }
}
