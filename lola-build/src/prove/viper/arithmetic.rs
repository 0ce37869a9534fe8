//! Literals and operations. Integer arithmetic is defined exactly; floats and bit patterns are uninterpreted.

use super::sorts::in_range;
use super::writer::{ViperExpr, ViperType, ViperWriter};
use crate::ir::{BinaryOp, IntType, Type, UnaryOp, Value};
use crate::prove::rust::{Core, Fallible, Ty, reject};
use lola_core::Checked;

/// Division that truncates toward zero. Viper's own rounds so that the remainder is never negative.
const QUOTIENT: &str = "(0 <= a ? a \\ b : -((-a) \\ b))";

impl ViperExpr {
    pub fn scalar_type(&self) -> Option<Type> {
        if let ViperType::Of(Ty::Scalar(ty)) = self.ty { Some(ty) } else { None }
    }

    pub fn known_value(&self) -> Option<Value> {
        self.known.map(|known| known.value)
    }
}

impl ViperWriter<'_> {
    pub fn literal(&mut self, value: Value) -> Fallible<ViperExpr> {
        let text = match value {
            Value::Bool(_) | Value::Int(..) => format!("({value})"),
            _ => {
                let is_nan =
                    value.unary(UnaryOp::IsNan, Type::Bool).is_some_and(|is| is.value == Value::Bool(true));
                let name = if is_nan {
                    format!("{}$nan", value.ty())
                } else {
                    format!("{}$bits{:x}", value.ty(), value.bits())
                };
                let sort = self.scalar_sort(value.ty())?;
                self.uninterpreted.insert(format!("  function {name}(): {sort}"));
                format!("{name}()")
            }
        };
        Ok(ViperExpr {
            known: Some(Checked { value, fault: false }),
            ..ViperExpr::new(text, Ty::Scalar(value.ty()))
        })
    }

    /// A function of which only its range is known, and its value where the operands are constants.
    pub fn opaque(
        &mut self,
        name: &str,
        operands: &[&ViperExpr],
        result: Type,
        known: Option<Value>,
        line: usize,
    ) -> Fallible<ViperExpr> {
        let sorts = operands
            .iter()
            .enumerate()
            .map(|(at, operand)| Ok(format!("x{at}: {}", self.sort(&operand.ty, line)?)));
        let parameters = sorts.collect::<Fallible<Vec<_>>>()?.join(", ");
        let sort = self.scalar_sort(result)?;
        self.uninterpreted.insert(format!("  function {name}({parameters}): {sort}"));
        let call = |arguments: Vec<String>| format!("{name}({})", arguments.join(", "));
        if let Type::Int(ty) = result {
            let any = call((0..operands.len()).map(|at| format!("x{at}")).collect());
            let masks = ["x0", "x1"]
                .map(|mask| format!(" && (0 <= {mask} ==> 0 <= {any} && {any} <= {mask})"))
                .concat();
            let masks = if name.starts_with("BitAnd") { masks.as_str() } else { "" };
            self.uninterpreted.insert(format!(
                "  axiom {{ forall {parameters} :: {{ {any} }} {}{masks} }}",
                in_range(&any, ty)
            ));
        }
        if let Some(value) = known {
            let constants = operands
                .iter()
                .filter_map(|operand| operand.known_value())
                .map(|value| Ok(self.literal(value)?.text));
            let constant = call(constants.collect::<Fallible<_>>()?);
            let value = self.literal(value)?.text;
            self.uninterpreted.insert(format!("  axiom {{ {constant} == {value} }}"));
        }
        let text = call(operands.iter().map(|operand| operand.text.clone()).collect());
        Ok(ViperExpr {
            known: known.map(|value| Checked { value, fault: false }),
            ..ViperExpr::new(text, Ty::Scalar(result))
        })
    }

    /// A call of a Viper function of the integers `a` and `b`, which `rest` specifies and defines.
    fn defined(
        &mut self,
        name: String,
        [a, b]: [&ViperExpr; 2],
        result: Ty,
        rest: String,
        line: usize,
    ) -> Fallible<ViperExpr> {
        let sort = self.sort(&ViperType::Of(result.clone()), line)?;
        let name =
            self.declared(name, |_, name| Ok(format!("function {name}(a: Int, b: Int): {sort} {rest}")))?;
        Ok(ViperExpr::new(format!("{name}({}, {})", a.text, b.text), result))
    }

    /// `exact` saturated to `ty`, or 0 with a fault where `is_undefined`.
    fn saturating(
        &mut self,
        name: String,
        operands: [&ViperExpr; 2],
        ty: IntType,
        is_undefined: &str,
        exact: &str,
        line: usize,
    ) -> Fallible<ViperExpr> {
        let least = ty.least();
        let greatest = ty.greatest();
        let saturated = format!(
            "x < {least} ? new$Checked$Int({least}, true) : x > {greatest} ? new$Checked$Int({greatest}, true) : new$Checked$Int(x, false)"
        );
        let body = format!(
            "decreases {{ {is_undefined} ? new$Checked$Int(0, true) : (let x == ({exact}) in ({saturated})) }}"
        );
        self.defined(name, operands, Ty::Checked(Type::Int(ty)), body, line)
    }

    pub fn unary(&mut self, op: UnaryOp, a: &ViperExpr, to: Type, line: usize) -> Fallible<ViperExpr> {
        let known = a.known_value().and_then(|a| a.unary(op, to));
        let from = a.scalar_type().map_or("integer", Type::name);
        let operator =
            if let UnaryOp::Math(function) = op { function.symbol().into() } else { format!("{op:?}") };
        let name = format!("{operator}${from}${to}");
        let result = match (op, to, a.scalar_type()) {
            (UnaryOp::Not, ..) => ViperExpr::new(format!("(!{})", a.text), Ty::Scalar(to)),
            (UnaryOp::FromBool, ..) => ViperExpr::new(format!("({} ? 1 : 0)", a.text), Ty::Scalar(to)),
            (UnaryOp::Neg, Type::Int(ty), _) => self.saturating(name, [a, a], ty, "false", "-a", line)?,
            (UnaryOp::Abs, Type::Int(ty), _) => {
                self.saturating(name, [a, a], ty, "false", "a < 0 ? -a : a", line)?
            }
            (UnaryOp::Cast, Type::Int(ty), None) => self.saturating(name, [a, a], ty, "false", "a", line)?,
            (UnaryOp::Cast, Type::Int(_), Some(_)) => {
                let value = self.opaque(&name, &[a], to, known.map(|known| known.value), line)?;
                let known_fault = known.map(|known| Value::Bool(known.fault));
                let fault = self.opaque(&format!("{name}$fault"), &[a], Type::Bool, known_fault, line)?;
                self.record(ViperType::Of(Ty::Checked(to)), &[value.text, fault.text], line)?
            }
            _ => self.opaque(&name, &[a], to, known.map(|known| known.value), line)?,
        };
        Ok(ViperExpr { known, ..result })
    }

    /// Lola's operation on a left operand of type `ty`.
    fn binary(
        &mut self,
        op: BinaryOp,
        a: &ViperExpr,
        b: &ViperExpr,
        ty: Type,
        line: usize,
    ) -> Fallible<ViperExpr> {
        let known = a.known_value().zip(b.known_value()).and_then(|(a, b)| a.binary(op, b));
        let name = format!("{op:?}${ty}");
        let value = known.map(|known| known.value);
        let result = match (op, ty) {
            (BinaryOp::Add, Type::Int(ty)) => self.saturating(name, [a, b], ty, "false", "a + b", line)?,
            (BinaryOp::Sub, Type::Int(ty)) => self.saturating(name, [a, b], ty, "false", "a - b", line)?,
            (BinaryOp::Mul, Type::Int(ty)) => self.saturating(name, [a, b], ty, "false", "a * b", line)?,
            (BinaryOp::Div, Type::Int(ty)) => self.saturating(name, [a, b], ty, "b == 0", QUOTIENT, line)?,
            (BinaryOp::Rem, Type::Int(ty)) => {
                self.saturating(name, [a, b], ty, "b == 0", &format!("a - b * {QUOTIENT}"), line)?
            }
            (BinaryOp::Shr, Type::Int(ty)) => {
                let shifted = (1..ty.bits()).fold("a".to_owned(), |rest, count| {
                    format!("b == {count} ? a \\ {} : {rest}", 1_u64 << count)
                });
                self.saturating(name, [a, b], ty, &format!("b < 0 || {} <= b", ty.bits()), &shifted, line)?
            }
            (BinaryOp::Shl, Type::Int(int)) => {
                let value = self.opaque(&name, &[a, b], ty, value, line)?.text;
                let fault = format!("({0} < 0 || {1} <= {0})", b.text, int.bits());
                self.record(ViperType::Of(Ty::Checked(ty)), &[value, fault], line)?
            }
            (BinaryOp::Min, Type::Int(_)) => {
                self.defined(name, [a, b], Ty::Scalar(ty), "decreases { b < a ? b : a }".into(), line)?
            }
            (BinaryOp::Max, Type::Int(_)) => {
                self.defined(name, [a, b], Ty::Scalar(ty), "decreases { b > a ? b : a }".into(), line)?
            }
            _ => {
                self.opaque(&name, &[a, b], if op.is_comparison() { Type::Bool } else { ty }, value, line)?
            }
        };
        Ok(ViperExpr { known, ..result })
    }

    pub fn core_call(&mut self, core: Core, arguments: &[ViperExpr], line: usize) -> Fallible<ViperExpr> {
        match (core, arguments) {
            (Core::Unary(op, module, from), [a]) if a.scalar_type() == from => {
                self.unary(op, a, op.fixed_result().unwrap_or(module), line)
            }
            (Core::Binary(op, ty), [a, b]) => self.binary(op, a, b, ty, line),
            (Core::Wrapping(op, ty @ Type::Int(int)), [a, b]) => {
                let checked = self.binary(op, a, b, ty, line)?;
                let [value, fault] =
                    ["value", "fault"].map(|part| format!("{op:?}${ty}(a, b).Checked$Int${part}"));
                let contract = format!(
                    "ensures {} && ({fault} || result == {value}) decreases",
                    in_range("result", int)
                );
                let known = checked.known.filter(|known| !known.fault);
                Ok(ViperExpr {
                    known,
                    ..self.defined(format!("Wrapping{op:?}${ty}"), [a, b], Ty::Scalar(ty), contract, line)?
                })
            }
            _ => reject(line, "a call with these arguments"),
        }
    }

    /// `as i128`. A pure function knows nothing of the range of a field or of a trace's element, so this
    /// forces a `u64` into its own, which changes none that exists.
    pub fn widened(&mut self, a: ViperExpr, line: usize) -> Fallible<ViperExpr> {
        if a.scalar_type() != Some(Type::Int(IntType::UInt64)) || a.known.is_some() {
            return Ok(ViperExpr { ty: ViperType::Of(Ty::Wide), ..a });
        }
        let body = format!("decreases {{ a < 0 ? 0 : a > {0} ? {0} : a }}", u64::MAX);
        self.defined("Widen$UInt64".into(), [&a, &a], Ty::Wide, body, line)
    }

    fn wide(&mut self, op: BinaryOp, a: &ViperExpr, b: &ViperExpr, line: usize) -> Fallible<ViperExpr> {
        let sign = op.symbol();
        let ends = format!("{} <= a && a <= {}", i128::MIN, i128::MAX);
        let result = match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => {
                ViperExpr::new(format!("({} {sign} {})", a.text, b.text), Ty::Wide)
            }
            _ if op.is_comparison() => {
                return Ok(ViperExpr::new(format!("({} {sign} {})", a.text, b.text), Ty::Scalar(Type::Bool)));
            }
            _ => return reject(line, "this operator on these types"),
        };
        // The operator stays outside the function, so that a product keeps its constant and is linear.
        let fits = self.declared("Fits$Wide".into(), |_, name| {
            Ok(format!("function {name}(a: Int): Int requires {ends} decreases {{ a }}"))
        })?;
        Ok(ViperExpr { text: format!("{fits}({})", result.text), ..result })
    }

    /// One of Rust's own operators.
    pub fn native(&mut self, op: BinaryOp, a: &ViperExpr, b: &ViperExpr, line: usize) -> Fallible<ViperExpr> {
        use BinaryOp::{Add, And, BitAnd, BitOr, BitXor, Div, Eq, Ge, Gt, Le, Lt, Mul, Ne, Or, Sub};
        let refuse = || reject(line, "this operator on these types");
        if [a, b].iter().all(|side| side.ty == ViperType::Of(Ty::Wide)) {
            return self.wide(op, a, b, line);
        }
        let Some(ty) = a.scalar_type().or(b.scalar_type()) else { return refuse() };
        let (meaning, sign) = match (op, ty) {
            (Add | Sub, Type::Int(int)) => {
                let exact = if op == Add { "(a + b)" } else { "(a - b)" };
                let rest = format!("requires {} decreases {{ {exact} }}", in_range(exact, int));
                return self.defined(format!("Plain{op:?}${ty}"), [a, b], Ty::Scalar(ty), rest, line);
            }
            (Mul | Div, Type::Int(_)) => return refuse(),
            (_, Type::Float32 | Type::Float64) | (BitAnd | BitOr | BitXor, Type::Int(_)) => {
                return self.binary(op, a, b, ty, line);
            }
            (And | BitAnd, _) => (And, "&&"),
            (Or | BitOr, _) => (Or, "||"),
            (Ne | BitXor, _) => (Ne, "!="),
            (Eq, _) => (op, "=="),
            (Lt, _) => (op, "<"),
            (Le, _) => (op, "<="),
            (Gt, _) => (op, ">"),
            (Ge, _) => (op, ">="),
            _ => return refuse(),
        };
        let deciding = meaning.short_circuit().map(|(deciding, _)| Value::Bool(deciding));
        let decided =
            [a, b].into_iter().find_map(|side| side.known.filter(|known| Some(known.value) == deciding));
        let known = decided.or_else(|| a.known_value()?.binary(meaning, b.known_value()?));
        // Rust evaluates both sides of `&` and `|`, so both must be free of panics.
        let text = match op {
            BitAnd | BitOr => {
                let name = self.declared(format!("Eager{meaning:?}"), |_, name| {
                    Ok(format!("function {name}(a: Bool, b: Bool): Bool decreases {{ a {sign} b }}"))
                })?;
                format!("{name}({}, {})", a.text, b.text)
            }
            _ => format!("({} {sign} {})", a.text, b.text),
        };
        Ok(ViperExpr { known, ..ViperExpr::new(text, Ty::Scalar(Type::Bool)) })
    }
}
