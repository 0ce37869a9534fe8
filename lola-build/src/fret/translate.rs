//! Expressions and variables as Lola. An error is the reason why a requirement is left out.

use super::code::Code;
use super::component::{Component, INTEGER, declared_type};
use super::declarations::{Declaration, DeclarationId, Declarations, Definition, Needs};
use super::expression::{Arithmetic, Comparison, Expr, Logic, takes_integers};
use super::predicate::Interval;
use super::typing::Kind;
use crate::diagnostic::quoted;
use crate::ir::Type;
use std::collections::HashMap;

/// Some translations repeat an operand, so nesting them could double the text without end.
const MOST_BYTES: usize = 1 << 20;
/// From so many values on, `a -> pre (b -> pre (…))` becomes an array.
const FEWEST_IN_TABLE: usize = 4;

const FLOAT_EQUALITY: &str = "It compares a computed float exactly. FRET's reals do not round but floats do, so it may need a tolerance.";
const INTEGER_DIVISION: &str = "Division of integers rounds toward zero here, and a remainder has the sign of its left side. FRET's back ends differ on negative numbers.";
const USUAL_FUNCTIONS: &str = "FRET does not define functions such as `sin` and `sqrt`. They have their usual meaning here, with angles in radians.";
const UNGUARDED_PRE: &str = "A `pre` without `->` has no value at the first step. Here it is zero or false.";

/// Translates the requirements of one component, and declares what they name.
pub struct Translator<'a, 'p> {
    component: &'a Component<'p>,
    declarations: &'a mut Declarations,
    ids: HashMap<String, DeclarationId>,
    /// The variables that have a name, but whose definitions are not translated yet.
    pending: Vec<String>,
    /// Those of the requirement or the definition at hand.
    needs: Needs,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
struct Place<'a> {
    ty: Type,
    interval: &'a Interval,
    /// Its value at the first step is never used.
    is_guarded: bool,
}

impl<'a, 'p> Translator<'a, 'p> {
    pub fn new(component: &'a Component<'p>, declarations: &'a mut Declarations) -> Self {
        Self { component, declarations, ids: HashMap::new(), pending: Vec::new(), needs: Needs::default() }
    }

    pub fn condition(&mut self, expr: &Expr, interval: &Interval) -> Result<Code, String> {
        self.expression(expr, Place { ty: Type::Bool, interval, is_guarded: false })
    }

    pub fn doubt(&mut self, text: &str) {
        if !self.needs.doubts.iter().any(|known| known == text) {
            self.needs.doubts.push(text.to_owned());
        }
    }

    pub fn first_step(&mut self) -> Code {
        let id = self.declarations.first_step();
        self.name_of(id)
    }

    /// Ends a requirement: translates the definitions that it has reached, and returns what it needs itself.
    pub fn finish_requirement(&mut self) -> Needs {
        let of_requirement = std::mem::take(&mut self.needs);
        while let Some(variable) = self.pending.pop() {
            let id = self.ids[&variable];
            self.needs = std::mem::take(&mut self.declarations[id].needs);
            self.declarations[id].definition = match self.definition(&variable) {
                Ok(code) if self.component.is_constant(&variable) => Definition::Constant(code),
                Ok(code) => Definition::Output(code),
                Err(cause) => {
                    Definition::Failed(format!("in the assignment of {}: {cause}", quoted(&variable)))
                }
            };
            self.declarations[id].needs = std::mem::take(&mut self.needs);
        }
        of_requirement
    }

    fn definition(&mut self, variable: &str) -> Result<Code, String> {
        let expr =
            self.component.definition(variable).expect("only a defined variable is pending").as_ref()?;
        let declared = self.component.type_of(variable);
        let ty = match declared {
            Type::Bool => Type::Bool,
            _ => Kind::of(expr, self.component).join(Kind::Typed(declared)).as_type(),
        };
        if ty.is_float() && !declared.is_float() {
            return Err("the variable is an integer, but its value is a real number".into());
        }
        let code = match table_of(expr) {
            Some(values) => self.table(variable, &values, ty)?,
            None => self.expression(expr, Place { ty, interval: &Interval::Unbounded, is_guarded: false })?,
        };
        Ok(converted(code, ty, declared))
    }

    /// A stream that takes `values` in turn, and keeps the last.
    fn table(&mut self, variable: &str, values: &[&Expr], ty: Type) -> Result<Code, String> {
        let place = Place { ty, interval: &Interval::Unbounded, is_guarded: false };
        let values = values.iter().map(|value| Ok(self.expression(value, place)?.to_string()));
        let values = values.collect::<Result<Vec<_>, String>>()?;
        let name = self.declarations.names.fresh(&format!("{variable}_index"));
        let count = Code::atom(format!("min({name}[-1, -1] + 1, {})", values.len() - 1));
        let index = self.declarations.add(Declaration::helper(name, INTEGER, count));
        Ok(Code::atom(format!("[{}][{}]", values.join(", "), self.name_of(index))))
    }

    fn name_of(&mut self, id: DeclarationId) -> Code {
        self.needs.declarations.insert(id);
        Code::atom(&self.declarations[id].name)
    }

    /// The stream for a variable, or for a call of `function`.
    fn variable(&mut self, name: &str, function: Option<&str>, wanted: Type) -> Result<Code, String> {
        let ty = self.component.type_of(name);
        if (ty == Type::Bool) != (wanted == Type::Bool) {
            let is_declared =
                self.component.declared.get(name).is_some_and(|row| declared_type(row).is_some());
            let source = if is_declared { "the project declares it" } else { "it is also used" };
            return Err(format!(
                "{} is used as {}, but {source} as {}",
                quoted(name),
                noun(wanted),
                noun(ty)
            ));
        }
        let id = self.ids.get(name).copied().unwrap_or_else(|| self.declare(name, function));
        Ok(converted(self.name_of(id), ty, wanted))
    }

    fn declare(&mut self, name: &str, function: Option<&str>) -> DeclarationId {
        let id = self.declarations.variable(self.component, name, function);
        self.ids.insert(name.to_owned(), id);
        if self.component.definition(name).is_some() {
            self.pending.push(name.to_owned());
        }
        id
    }

    fn expression(&mut self, expr: &Expr, place: Place) -> Result<Code, String> {
        let code = match expr {
            Expr::Variable(name) => self.variable(name, None, place.ty)?,
            Expr::External { function, call } if self.component.is_function(function) => {
                self.variable(call, Some(function), place.ty)?
            }
            Expr::External { function, .. } => {
                return Err(format!(
                    "it calls {}, which FRET does not define and the project does not declare as a Function",
                    quoted(function)
                ));
            }
            Expr::If { condition, then, otherwise } => Code::choice(
                &self.expression(condition, Place { ty: Type::Bool, ..place })?,
                &self.expression(then, place)?,
                &self.expression(otherwise, place)?,
            ),
            Expr::Initially { first, later } => {
                let first = self.expression(first, place)?;
                match &**later {
                    Expr::Previous(operand) => self.previous(operand, &first, place)?,
                    _ => {
                        let later = self.expression(later, Place { is_guarded: true, ..place })?;
                        Code::choice(&self.first_step(), &first, &later)
                    }
                }
            }
            Expr::Previous(operand) => {
                if !place.is_guarded {
                    self.doubt(UNGUARDED_PRE);
                }
                let zero = if place.ty == Type::Bool { Code::atom(false) } else { whole(0, place.ty) };
                self.previous(operand, &zero, place)?
            }
            _ if place.ty == Type::Bool => self.logical(expr, place)?,
            _ => self.numeric(expr, place)?,
        };
        if code.length() > MOST_BYTES { Err("its translation is too long".into()) } else { Ok(code) }
    }

    fn previous(&mut self, operand: &Expr, first: &Code, place: Place) -> Result<Code, String> {
        let code = self.expression(operand, Place { is_guarded: false, ..place })?;
        Ok(match operand {
            // Lola allows no offset on a constant.
            Expr::Variable(name) if self.component.is_constant(name) => {
                Code::choice(&self.first_step(), first, &code)
            }
            _ => code.offset(-1, first),
        })
    }

    fn logical(&mut self, expr: &Expr, place: Place) -> Result<Code, String> {
        Ok(match expr {
            Expr::Bool(value) => Code::atom(value),
            Expr::FirstStep => self.first_step(),
            Expr::Not(operand) => self.expression(operand, place)?.not(),
            Expr::Logic(logic, left, right) => {
                let left = self.expression(left, place)?;
                let right = self.expression(right, place)?;
                match logic {
                    Logic::And => left.and(&right),
                    Logic::Or => left.or(&right),
                    Logic::Xor => left.compare(Comparison::Unequal, &right),
                    Logic::Implies => left.implies(&right),
                    Logic::Iff => left.iff(&right),
                }
            }
            Expr::Compare(comparison, left, right) => self.comparison(*comparison, left, right, place)?,
            Expr::Window { predicate, near, far, operand } => {
                let operand = self.condition(operand, place.interval)?;
                self.window(*predicate, *near, *far, &operand, place.interval)
            }
            Expr::AtPrevious { event, operand } => {
                let event = self.condition(event, place.interval)?;
                let operand = self.condition(operand, place.interval)?;
                self.at_previous(&event, &operand, place.interval)
            }
            _ => return Err("it has a number where a condition must stand".into()),
        })
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        left: &Expr,
        right: &Expr,
        place: Place,
    ) -> Result<Code, String> {
        let ty = match Kind::of(left, self.component).join(Kind::of(right, self.component)).as_type() {
            Type::Bool if !comparison.is_equality() => Type::Float64,
            ty => ty,
        };
        let is_computed = |side: &Expr| match side {
            Expr::Arithmetic(..) => true,
            Expr::Math(function, _) => !takes_integers(function),
            Expr::Variable(name) => matches!(self.component.definition(name), Some(Ok(Expr::Arithmetic(..)))),
            _ => false,
        };
        if ty.is_float() && comparison.is_equality() && (is_computed(left) || is_computed(right)) {
            self.doubt(FLOAT_EQUALITY);
        }
        let place = Place { ty, ..place };
        Ok(self.expression(left, place)?.compare(comparison, &self.expression(right, place)?))
    }

    fn numeric(&mut self, expr: &Expr, place: Place) -> Result<Code, String> {
        Ok(match expr {
            Expr::Whole(value) => whole(*value, place.ty),
            Expr::Real(text) => Code::atom(text),
            Expr::Negate(operand) => self.expression(operand, place)?.negated(),
            Expr::Arithmetic(arithmetic, left, right) => {
                let is_whole = !place.ty.is_float();
                if *arithmetic == Arithmetic::Modulo || (*arithmetic == Arithmetic::Divide && is_whole) {
                    self.doubt(INTEGER_DIVISION);
                }
                self.expression(left, place)?.compute(*arithmetic, &self.expression(right, place)?)
            }
            Expr::Math(function, arguments) => {
                if !takes_integers(function) {
                    self.doubt(USUAL_FUNCTIONS);
                }
                let arguments = arguments.iter().map(|argument| self.expression(argument, place));
                let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                Code::call(function, &arguments.iter().collect::<Vec<_>>())
            }
            _ => return Err("it has a condition where a number must stand".into()),
        })
    }
}

fn noun(ty: Type) -> &'static str {
    if ty == Type::Bool { "a condition" } else { "a number" }
}

fn whole(value: i128, ty: Type) -> Code {
    if ty.is_float() { Code::atom(format!("{value}.0")) } else { Code::atom(value) }
}

fn converted(code: Code, from: Type, to: Type) -> Code {
    if from == to { code } else { Code::call(&format!("cast<{to}>"), &[&code]) }
}

/// The numbers of a long `a -> pre (b -> pre (…))`, which is how Lustre writes a series of samples.
fn table_of(mut expr: &Expr) -> Option<Vec<&Expr>> {
    let mut values = Vec::new();
    while let Expr::Initially { first, later } = expr
        && let Expr::Previous(rest) = &**later
    {
        values.push(&**first);
        expr = rest;
    }
    values.push(expr);
    (values.len() >= FEWEST_IN_TABLE && values.iter().all(|value| value.is_constant_number()))
        .then_some(values)
}
