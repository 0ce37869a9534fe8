//! Prints a typed tree in random spellings, with hardly more parentheses and types than it needs.

use super::notation::Binder;
use super::seed::{Rng, pick};
use super::spelling;
use super::state::TriggerLoop;
use crate::model::{Binary, Clause, Expr, Kind, Over, Read, Role, Spec, Unary, Using};
use crate::{Type, Value};

/// How tightly `<`, a prefix operator and an atom bind, on the scale of `spelling::operator`.
pub(super) const COMPARISON: i8 = 7;
const PREFIX: i8 = 12;
const ATOM: i8 = 13;

pub(super) struct Printed {
    pub text: String,
    /// How tightly its outermost operator binds.
    level: i8,
    /// It ends in an `if`, which would swallow whatever follows.
    is_open: bool,
    /// Inference finds its type without looking at what is around it.
    pub is_typed: bool,
}

impl Printed {
    pub fn atom(text: String, is_typed: bool) -> Self {
        Self { text, level: ATOM, is_open: false, is_typed }
    }

    /// A Bool that binds like `<`.
    pub fn comparison(text: String) -> Self {
        Self { level: COMPARISON, ..Self::atom(text, true) }
    }

    /// The text as an operand of `&&` or `&`.
    pub fn conjunct(self) -> String {
        self.tighter_than(5)
    }

    /// The text as something that a field, an index or a method can follow.
    pub fn into_atom(self) -> String {
        self.tighter_than(PREFIX)
    }

    pub fn tighter_than(self, level: i8) -> String {
        let is_looser = self.level <= level || self.is_open;
        self.grouped_if(is_looser).text
    }

    fn grouped_if(self, is_needed: bool) -> Self {
        if is_needed { Self::atom(format!("({})", self.text), self.is_typed) } else { self }
    }
}

/// The printer's state for a spec with temporal operators or functions.
#[derive(Default)]
pub(super) struct Sugar {
    /// The declarations of the functions so far, and of the constants that stand for offsets and bounds.
    pub declarations: Vec<String>,
    /// By function, whether its body has a type, and the offsets and bounds that it takes as further arguments.
    pub functions: Vec<(bool, Vec<u64>)>,
    /// Those offsets and bounds for the function that is being printed.
    pub amounts: Option<Vec<u64>>,
}

pub(super) struct Printer<'a> {
    pub rng: &'a mut Rng,
    pub spec: &'a Spec,
    /// The stream that is being printed. Earlier ones have their types without help from later ones, as inputs do.
    current: usize,
    /// The text of each conjunct of a filter so far, by its tree: a reader must repeat it as it is.
    pub conjunct_texts: Vec<(Expr, String)>,
    /// The text of each `spawn` and `close` so far: streams that share one must write it alike.
    pub lifecycle_texts: Vec<(Clause, String)>,
    pub sugar: Option<Sugar>,
    /// What binds each local name around the current expression, the outermost first.
    pub binders: Vec<Binder>,
    /// Whether the elements of arrays and the fields of tuples must say their types.
    pub wants_types: bool,
    /// Functions and constants cannot name a stream.
    pub is_in_stream: bool,
}

/// Sets the spec's text, and the message of each trigger that is printed without one.
pub(super) fn print(spec: &mut Spec, trigger_loop: Option<&TriggerLoop>, rng: &mut Rng) {
    let sugar = (!spec.functions.is_empty() || spec.parts().any(Expr::has_operands)).then(Sugar::default);
    let mut printer = Printer {
        rng,
        spec,
        current: 0,
        conjunct_texts: Vec::new(),
        lifecycle_texts: Vec::new(),
        sugar,
        binders: Vec::new(),
        wants_types: false,
        is_in_stream: false,
    };
    printer.functions();
    printer.is_in_stream = true;
    let mut streams = spec.streams.clone();
    let mut lines: Vec<String> = Vec::new();
    for (index, stream) in streams.iter_mut().enumerate() {
        printer.current = index;
        let line = match (&mut stream.role, &stream.expr) {
            (role, _) if !stream.clauses.is_empty() => printer.clauses(index, role),
            (Role::Trigger { message, .. }, Some(expr)) if matches!(expr.kind, Kind::Require { .. }) => {
                printer.requirement(index, expr, message)
            }
            (Role::Trigger { message, is_assumption }, Some(expr)) => {
                let keyword = printer.trigger_head(index, *is_assumption);
                let condition = printer.expr(expr).text;
                if stream.arguments.is_empty() && printer.rng.u8(..4) == 0 {
                    message.clone_from(&condition);
                    format!("{keyword} {condition}")
                } else {
                    format!("{keyword} {condition} {}", printer.message(message, &stream.arguments))
                }
            }
            (_, Some(expr)) if stream.is_signal => printer.signal(&stream.name, expr),
            (_, Some(expr)) => printer.definition("output", &stream.name, expr),
            (_, None) => {
                let typed = format!("{}: {}", stream.name, spelling::type_name(printer.rng, stream.ty));
                match lines.pop_if(|line| line.starts_with("input") && printer.rng.bool()) {
                    Some(earlier) => format!("{earlier}, {typed}"),
                    None => format!("input {typed}"),
                }
            }
        };
        lines.push(line);
        if let Some(TriggerLoop { body, indices }) =
            trigger_loop.filter(|around| around.body.end == index + 1)
        {
            let body = lines.split_off(lines.len() - body.len()).join("\n    ");
            lines.push(format!("for i in {} {{\n    {body}\n}}", printer.range(indices.clone())));
        }
    }
    lines.extend(printer.assertion());
    printer.is_in_stream = false;
    let constants = spec.constants.iter().enumerate();
    let mut extras: Vec<_> =
        constants.map(|(index, expr)| printer.definition("constant", &format!("c{index}"), expr)).collect();
    extras.extend(printer.type_declarations());
    extras.extend(printer.sugar.into_iter().flat_map(|sugar| sugar.declarations));
    extras.push(pick(rng, &["import math", "// trigger \"", "/* output\n x := */", ""]).into());
    extras.into_iter().for_each(|extra| lines.insert(rng.usize(..=lines.len()), extra));
    spec.streams = streams;
    spec.text = lines.join("\n") + "\n";
}

impl Printer<'_> {
    pub fn definition(&mut self, keyword: &str, name: &str, expr: &Expr) -> String {
        if self.may_infer_parts(expr) {
            return format!("{keyword} {name} := {}", self.typed(expr).text);
        }
        let printed = self.expr(expr);
        if printed.is_typed && self.rng.bool() {
            format!("{keyword} {name} := {}", printed.text)
        } else {
            format!("{keyword} {name}: {} := {}", spelling::type_name(self.rng, expr.ty), printed.text)
        }
    }

    /// Often whether `expr` is an array that reads only inputs, so that its own text can give it its type.
    fn may_infer_parts(&mut self, expr: &Expr) -> bool {
        let reads_outputs = |part: &Expr| match part.kind {
            Kind::Access { stream, .. } | Kind::Read { stream, .. } | Kind::Length(stream) => {
                self.spec.streams[stream].role != Role::Input
            }
            _ => false,
        };
        matches!(expr.ty, Type::Array(..)) && !expr.parts().into_iter().any(reads_outputs) && self.rng.bool()
    }

    /// Prints `exprs` with commas, in parentheses.
    pub fn list(&mut self, exprs: &[Expr]) -> String {
        format!("({})", Vec::from_iter(exprs.iter().map(|expr| self.part(expr))).join(", "))
    }

    fn instance(&mut self, stream: usize, key: &[Expr], path: &[Expr]) -> String {
        let key = if key.is_empty() { String::new() } else { self.list(key) };
        self.path(stream, format!("{}{key}", self.spec.streams[stream].name), path)
    }

    /// Prints the `(where: ..)` that follows `all` or `fresh`.
    fn instance_condition(&mut self, stream: usize, condition: &Expr) -> String {
        let names =
            Vec::from_iter((0..self.spec.streams[stream].parameters.len()).map(|at| format!("v{at}")));
        let head = if names.len() == 1 && self.rng.bool() {
            names.concat()
        } else {
            format!("({})", names.join(", "))
        };
        format!("(where: {head} => {})", self.expr(condition).text)
    }

    /// Prints `expr` so that its type needs no context: in a cast, unless it is clear or the default, Int64.
    pub fn typed(&mut self, expr: &Expr) -> Printed {
        if expr.ty.has_parts() {
            return self.with_types(|printer| printer.expr(expr));
        }
        let printed = self.expr(expr);
        if printed.is_typed || matches!(expr.ty, Type::Int(64) | Type::Enum(_)) {
            return printed;
        }
        Printed::atom(format!("cast<{0}, {0}>({1})", expr.ty, printed.text), true)
    }

    /// Runs `print` such that all elements and fields say their types. A spec that only has tuples never needs it.
    pub fn with_types<T>(&mut self, print: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.wants_types, !self.spec.declared.is_empty());
        let printed = print(self);
        self.wants_types = outer;
        printed
    }

    pub fn expr(&mut self, expr: &Expr) -> Printed {
        let mut printed = match &expr.kind {
            Kind::Literal(Value::Int(nanos))
                if self.spec.is_timed && expr.ty == Type::UInt(64) && self.rng.bool() =>
            {
                Printed::atom(spelling::duration(self.rng, *nanos as u128), true)
            }
            Kind::Now => Printed::atom("now()".into(), true),
            Kind::Read { stream, key, path, how, default } => {
                let is_over_instances = matches!(how, Read::Window(window)
                    if matches!(window.over, Over::AllInstances | Over::FreshInstances));
                let (key, condition) =
                    if is_over_instances { (&[][..], key.first()) } else { (&key[..], None) };
                let name = self.instance(*stream, key, path);
                let choice = condition
                    .map(|condition| self.instance_condition(*stream, condition))
                    .unwrap_or_default();
                let default = default.as_ref().map(|default| self.expr(default).text);
                let text = spelling::read(self.rng, &name, *how, &choice, default);
                let is_count = matches!(how, Read::Window(window) if window.using == Using::Count);
                let is_typed = *stream < self.current || self.spec.streams[*stream].role == Role::Input;
                match expr.ty {
                    // A count that stays open is no Int64, as all else is.
                    Type::Int(64) if is_count => Printed::atom(format!("cast<Int, Int>({text})"), true),
                    _ => Printed::atom(text, is_typed && !is_count),
                }
            }
            Kind::Literal(value) => {
                let text = spelling::literal(self.rng, *value);
                Printed {
                    level: if text.starts_with('-') { PREFIX } else { ATOM },
                    ..Printed::atom(text, false)
                }
            }
            Kind::Constant(index) => Printed::atom(format!("c{index}"), true),
            Kind::Access { stream, key, path, offset, default } => {
                let name = &self.instance(*stream, key, path);
                let default = default.as_ref().map(|default| self.expr(default).text);
                let text = default.map(|default| self.offset(name, *offset, &default));
                let is_typed = *stream < self.current || self.spec.streams[*stream].role == Role::Input;
                Printed::atom(text.unwrap_or_else(|| name.clone()), is_typed)
            }
            Kind::Temporal(op, bounds, operands) => self.temporal(*op, *bounds, operands),
            Kind::Held(parts) => self.timer("held", parts),
            Kind::Silent(parts) => self.timer("silent", parts),
            Kind::Require { .. } => panic!("a requirement is a declaration"),
            Kind::Shifted { operand, offset, default } => self.shifted(operand, *offset, default),
            Kind::Call(function, arguments) => self.call_of(*function, arguments),
            Kind::Parameter(index) => self.parameter(*index, expr.ty),
            Kind::Own => self.own(),
            Kind::Key(index) => Printed::atom(format!("id{index}"), true),
            Kind::Visited(index) => Printed::atom(format!("v{index}"), true),
            Kind::Tuple(fields) => Printed::atom(self.list(fields), false),
            Kind::Field(whole, index) => Printed::atom(self.receiver(whole) + &whole.ty.step(*index), true),
            Kind::Struct(fields) => self.struct_literal(expr.ty, fields),
            Kind::Array(elements) => self.array_literal(elements),
            Kind::Repeat(element) => {
                let length = expr.ty.parts().expect("an array").len();
                Printed::atom(format!("[{}; {length}]", self.part(element)), false)
            }
            Kind::Index(parts) => {
                Printed::atom(format!("{}[{}]", self.receiver(&parts[0]), self.typed(&parts[1]).text), true)
            }
            Kind::Length(stream) => Printed::atom(format!("len({})", self.spec.streams[*stream].name), false),
            Kind::Reduce(reduction, array) => self.reduction(*reduction, array, expr.ty),
            Kind::OverRange { .. } | Kind::OverElements(_) => {
                Printed::atom(format!("[for {}]", self.generator(expr).expect("a generator")), false)
            }
            Kind::Let(_) => self.block(expr),
            Kind::Local(level) => Printed::atom(format!("x{level}"), true),
            Kind::Counter(level) => Printed::atom(format!("x{level}"), false),
            Kind::LoopIndex(_) => Printed::atom("i".into(), false),
            Kind::Match(subject, arms) => self.match_expression(subject, arms),
            Kind::InList(operands) => self.in_list(&operands[0], &operands[1..]),
            Kind::InRange { operands, is_inclusive } => self.in_range(operands, *is_inclusive),
            Kind::Tunable(index) => Printed::atom(self.spec.tunables[*index].name.clone(), true),
            Kind::Unary(op, operand) => self.unary(*op, operand, expr.ty),
            Kind::Binary(op, operands) => self.binary(*op, &operands[0], &operands[1]),
            Kind::Clamp(parts) => {
                let [value, low, high] = parts.each_ref().map(|part| self.expr(part));
                let is_typed = value.is_typed || low.is_typed || high.is_typed;
                Printed::atom(format!("clamp({}, {}, {})", value.text, low.text, high.text), is_typed)
            }
            Kind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                let is_typed = then.is_typed || otherwise.is_typed;
                let c = condition.text;
                let a = then.text;
                let b = otherwise.text;
                if self.rng.u8(..3) == 0 {
                    Printed::atom(format!("ite({c}, {a}, {b})"), is_typed)
                } else {
                    Printed { is_open: true, ..Printed::atom(format!("if {c} then {a} else {b}"), is_typed) }
                }
            }
        };
        // A stream with parts states its type, so that those have theirs.
        printed.is_typed = expr.ty == Type::Bool || printed.is_typed && !expr.ty.has_parts();
        printed.grouped_if(self.rng.u8(..25) == 0)
    }

    fn unary(&mut self, op: Unary, operand: &Expr, ty: Type) -> Printed {
        let symbol = match op {
            Unary::Neg => "-",
            Unary::BitNot => "~",
            Unary::Not => pick(self.rng, &["!", "¬", "not "]),
            Unary::Abs => return self.call("abs", operand),
            Unary::Math(name) => return self.call(name, operand),
            Unary::FromBool => return Printed { is_typed: false, ..self.call("int", operand) },
            Unary::IsNan => return Printed::atom(format!("is_nan({})", self.typed(operand).text), true),
            Unary::IsFinite => {
                return Printed::atom(format!("is_finite({})", self.typed(operand).text), true);
            }
            Unary::CountOnes(_) => {
                return Printed::atom(format!("count_ones({})", self.typed(operand).text), false);
            }
            Unary::Cast => {
                let [from, to] = [operand.ty, ty].map(|ty| spelling::type_name(self.rng, ty));
                return match self.rng.u8(..3) {
                    0 if !matches!(ty, Type::Enum(_)) => {
                        Printed::atom(format!("cast({})", self.typed(operand).text), false)
                    }
                    0 | 1 => Printed::atom(format!("cast<{to}>({})", self.typed(operand).text), true),
                    _ => Printed::atom(format!("cast<{from}, {to}>({})", self.expr(operand).text), true),
                };
            }
        };
        let inner = self.expr(operand);
        // A minus sign before a number would make one literal of both.
        let is_number = op == Unary::Neg && matches!(operand.kind, Kind::Literal(_));
        let is_looser = inner.level < PREFIX;
        let inner = inner.grouped_if(is_looser || is_number);
        Printed { text: format!("{symbol}{}", inner.text), level: PREFIX, ..inner }
    }

    fn call(&mut self, name: &str, operand: &Expr) -> Printed {
        let inner = self.expr(operand);
        Printed::atom(format!("{name}({})", inner.text), inner.is_typed)
    }

    fn binary(&mut self, op: Binary, first: &Expr, second: &Expr) -> Printed {
        let is_shift = matches!(op, Binary::Shl | Binary::Shr);
        let left = self.expr(first);
        let needs_type = is_shift || (Binary::COMPARISONS.contains(&op) && !left.is_typed);
        let right = if needs_type { self.typed(second) } else { self.expr(second) };
        let is_typed = left.is_typed || (right.is_typed && !is_shift);
        if let Some(name) = op.function_name() {
            let ty = if self.rng.u8(..4) == 0 { format!("<{}>", first.ty) } else { String::new() };
            return Printed::atom(
                format!("{name}{ty}({}, {})", left.text, right.text),
                is_typed || !ty.is_empty(),
            );
        }
        let (symbol, level) = spelling::operator(self.rng, op, first.ty);
        let to_the_right = i8::from(matches!(op, Binary::Implies | Binary::Pow));
        let is_negated_base = op == Binary::Pow && left.text.starts_with('-');
        let group_left = left.level < level + to_the_right || left.is_open || is_negated_base;
        let group_right = right.level + to_the_right <= level;
        let left = left.grouped_if(group_left);
        let right = right.grouped_if(group_right);
        Printed {
            text: format!("{} {symbol} {}", left.text, right.text),
            level,
            is_open: right.is_open,
            is_typed,
        }
    }
}
