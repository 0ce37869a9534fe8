//! A first look at each expression where it is written, so that an error in a function is reported once, called or not.

use super::access::{Access, Variant};
use super::method::{WrittenAccess, refuse_labels};
use super::operand::{AccessTarget, Operand, OperandForm, WrittenStep};
use super::suffix::{attach, needless_default};
use crate::diagnostic::{DefaultMethod, Diagnosed, Diagnostic, Fix, Span, quoted};
use crate::resolve::{DefinitionId, DefinitionKind, Names};
use crate::syntax::{Call, Declaration, DeclarationKind, Expr, ExprKind, Name};
use std::collections::HashSet;

pub struct Survey<'a> {
    pub names: &'a Names<'a>,
    /// Whether the spec has an array anywhere. Without one, all brackets are offsets.
    pub has_arrays: bool,
    /// The same for the declaration that is being surveyed, which may be one of the standard library.
    takes_indices: bool,
    pub longest_unrolled: usize,
    /// The functions without an error in their bodies.
    pub sound_functions: HashSet<DefinitionId>,
    /// The parameters whose past a function reads, and the functions that read their own results.
    /// Each call makes a hidden stream of these.
    pub needs_a_stream: HashSet<DefinitionId>,
}

impl<'a> Survey<'a> {
    pub fn new(names: &'a Names<'a>, has_arrays: bool, longest_unrolled: usize) -> Self {
        Self {
            names,
            longest_unrolled,
            has_arrays,
            takes_indices: has_arrays,
            sound_functions: HashSet::new(),
            needs_a_stream: HashSet::new(),
        }
    }

    /// Gives the first error in the expressions of `declaration`.
    pub fn declaration(&mut self, declaration: &Declaration) -> Diagnosed<()> {
        self.takes_indices = self.has_arrays || declaration.has_array;
        match &declaration.kind {
            DeclarationKind::Function(function) => {
                self.exprs([&function.body])?;
                self.sound_functions.extend(self.names.of(&function.name));
            }
            DeclarationKind::Stream(stream) => {
                for clause in &stream.clauses {
                    clause.message.iter().flat_map(|message| &message.method).try_for_each(require_format)?;
                    self.exprs(clause.expressions())?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn exprs<'w>(&mut self, exprs: impl IntoIterator<Item = &'w Expr>) -> Diagnosed<()> {
        exprs.into_iter().try_for_each(|expr| self.operand(&attach(expr, self.takes_indices)?, false))
    }

    /// `has_default` says that the operand is a branch of an `if` with a default.
    fn operand(&mut self, operand: &Operand, has_default: bool) -> Diagnosed<()> {
        match &operand.form {
            OperandForm::Plain(expr) => match &expr.kind {
                ExprKind::Frequency(frequency) => frequency.misplaced().into(),
                ExprKind::Name(name) => {
                    self.note_use(name, false);
                    Ok(())
                }
                _ => self.exprs(expr.parts()),
            },
            OperandForm::Field(whole, step) => {
                self.operand(whole, false)?;
                self.exprs(step.index())
            }
            OperandForm::Delta(sides, _) => sides.iter().try_for_each(|side| self.operand(side, false)),
            OperandForm::If { condition, branches, default } => {
                self.exprs([*condition].into_iter().chain(*default))?;
                branches.iter().try_for_each(|branch| self.operand(branch, has_default || default.is_some()))
            }
            OperandForm::Call { call, receiver } => {
                receiver.iter().try_for_each(|receiver| self.operand(receiver, false))?;
                self.exprs(call.expressions())
            }
            OperandForm::OptionalInput(name, default) => {
                let kind = self.names.global(&name.text).map(|global| self.names[global].kind);
                if !matches!(kind, Some(DefinitionKind::Input { is_optional: true })) {
                    return needless_default(name.span).into();
                }
                self.note_use(name, true);
                self.exprs([*default])
            }
            OperandForm::Access { target, fields, written } => {
                if !has_default {
                    require_default(target, fields, written, operand.span)
                        .map_err(|error| self.with_note_on_indices(*error, written))?;
                }
                match target {
                    AccessTarget::Stream(name) => self.note_use(name, written.access.is_synchronous()),
                    AccessTarget::Instance(call) => {
                        self.note_use(&call.name, written.access.is_synchronous());
                        self.exprs(call.expressions())?;
                    }
                    AccessTarget::Expression(shifted) => self.operand(shifted, false)?,
                }
                self.exprs(fields.iter().filter_map(|step| step.index()))?;
                self.exprs([written.condition, written.amount, written.default].into_iter().flatten())
            }
        }
    }

    fn with_note_on_indices(&self, error: Diagnostic, written: &WrittenAccess) -> Box<Diagnostic> {
        let may_be_meant_as_index = self.has_arrays && matches!(written.access, Access::Offset(_));
        let note = "a negative number in brackets looks into the past; the last element of an array is `a[len(a) - 1]`";
        Box::new(if may_be_meant_as_index { error.note(note) } else { error })
    }

    fn note_use(&mut self, name: &Name, reads_its_past: bool) {
        let needs_a_stream = |&definition: &DefinitionId| match self.names[definition].kind {
            DefinitionKind::Parameter => reads_its_past,
            DefinitionKind::Function(_) => true,
            _ => false,
        };
        self.needs_a_stream.extend(self.names.of(name).filter(needs_a_stream));
    }
}

fn require_format(method: &Call) -> Diagnosed<()> {
    if method.name.text != "format" {
        return Diagnostic::error(method.name.span, "the only method of a message is `format`").into();
    }
    refuse_labels(method)
}

/// Refuses an access that can be without a value.
fn require_default(
    target: &AccessTarget,
    fields: &[WrittenStep],
    written: &WrittenAccess,
    span: Span,
) -> Diagnosed<()> {
    let Some(gap) = written.access.gap().filter(|_| written.default.is_none()) else { return Ok(()) };
    let stream = match target {
        AccessTarget::Stream(name) => field_name(&name.text, fields),
        AccessTarget::Instance(call) => field_name(&format!("{}(…)", call.name.text), fields),
        AccessTarget::Expression(_) => "(…)".to_owned(),
    };
    let (what, mended) = match written.access {
        Access::Offset(offset) => ("offset", format!("{stream}[{offset}, default]")),
        Access::Window(_) => ("window", ".defaults(to: default)".to_owned()),
        Access::Get => ("access", format!("{stream}.get(or: default)")),
        Access::Hold | Access::IsFresh => ("access", format!("{stream}.hold(or: default)")),
    };
    let fix = match target {
        AccessTarget::Stream(name) if fields.is_empty() && has_the_type_of_its_stream(written.access) => {
            Some(Fix::AddDefault { access: span, method: DefaultMethod::Defaults, stream: name.span })
        }
        _ => None,
    };
    Diagnostic::error(span, format!("this {what} needs a default"))
        .fix(fix)
        .label(format!("has no value {gap}"))
        .help(format!("say what to use there: {}", quoted(&mended)))
        .into()
}

fn has_the_type_of_its_stream(access: Access) -> bool {
    !matches!(access, Access::Window(window) if matches!(window.variant, Variant::TrueRatio | Variant::Covariance))
}

fn field_name(whole: &str, path: &[WrittenStep]) -> String {
    path.iter().fold(whole.to_owned(), |name, step| match step {
        WrittenStep::Position(position) => format!("{name}.{position}"),
        WrittenStep::Member(member) => format!("{name}.{}", member.text),
        WrittenStep::Index(_) => format!("{name}[…]"),
    })
}
