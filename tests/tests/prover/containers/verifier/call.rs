//! Names and calls. A call runs the callee's body, so no function has a contract that could be wrong.

use super::executor::{Executor, Frame, Mode};
use super::integer::IntegerType;
use super::program::{Definition, Home, qualified};
use super::term::{Sort, Term};
use super::value::Value;
use super::{Fallible, Origin, refuse};
use quote::ToTokens;
use std::rc::Rc;
use syn::{Expr, FnArg};

pub enum Callable {
    Function(&'static syn::Signature, &'static syn::Block, Home),
    /// With the frame whose variables it sees.
    Closure(&'static syn::ExprClosure, Frame),
}

impl Executor {
    /// The type that a path starts with, if any, and its last name.
    fn split(&self, path: &syn::Path) -> Fallible<(String, String)> {
        let names = Vec::from_iter(path.segments.iter().map(|segment| segment.ident.to_string()));
        match Vec::from_iter(names.iter().map(String::as_str))[..] {
            [name] | ["crate", name] | ["core", "mem", name] => Ok((String::new(), name.to_owned())),
            [owner, name] | ["heapless", owner, name] => Ok((self.resolved(owner)?, name.to_owned())),
            _ => refuse(format!("the path `{}`", path.to_token_stream())),
        }
    }

    /// The enum and the variant that `path` names, if it names one.
    pub fn enum_of(&self, path: &syn::Path) -> Fallible<Option<(String, &'static syn::Variant)>> {
        let (owner, name) = self.split(path)?;
        let Some((Definition::Enum(item), _)) = self.program.find(&owner)? else { return Ok(None) };
        Ok(item.variants.iter().find(|variant| variant.ident == name).map(|variant| (owner, variant)))
    }

    /// The value of a variable, a constant, a variant or a function.
    pub fn named(&mut self, path: &syn::Path) -> Fallible<Value> {
        if let Some(variable) = path.get_ident().and_then(|name| self.frame.variable(&name.to_string())) {
            return Ok(self.memory.variables[variable].clone());
        }
        let (owner, name) = self.split(path)?;
        let full_name = qualified(&owner, &name);
        match (self.program.find(&full_name)?, IntegerType::named(&owner), name.as_str()) {
            (Some((Definition::Function(signature, body), home)), ..) => {
                Ok(Value::Function(Rc::new(Callable::Function(signature, body, home))))
            }
            (Some((Definition::Constant(ty, value), home)), ..) => match self.constants.get(&full_name) {
                Some(known) => Ok(known.clone()),
                None => self.apart(Mode::Compiling, |this| {
                    this.in_frame(Frame::new(home, full_name), |this| this.evaluate_as(value, ty))
                }),
            },
            (None, Some(ty), "MAX") => Ok(Value::Integer(ty.greatest()?, ty)),
            (None, Some(ty), "BITS") => {
                Ok(Value::Integer(Term::number(ty.width()?.into()), IntegerType::Bits(32)))
            }
            (None, None, "None") => Ok(Value::variant("Option", "None", vec![])),
            (None, None, "PhantomData") => Ok(Value::unit()),
            _ if self.enum_of(path)?.is_some() => Ok(Value::variant(&owner, &name, vec![])),
            _ => refuse(format!("the name `{full_name}`")),
        }
    }

    pub fn call_expression(&mut self, call: &'static syn::ExprCall) -> Fallible<Value> {
        self.frame.line = call.paren_token.span.open().start().line;
        let Expr::Path(syn::ExprPath { qself: None, path, .. }) = &*call.func else {
            return refuse("this callee");
        };
        let (owner, name) = self.split(path)?;
        if self.is_in_contract()
            && let Some(value) = self.contract_word(&qualified(&owner, &name), &Vec::from_iter(&call.args))?
        {
            return Ok(value);
        }
        let arguments = self.evaluate_all(&call.args)?;
        if let Some((owner, variant)) = self.enum_of(path)? {
            let fields =
                arguments.into_iter().zip(&variant.fields).map(|(value, field)| self.typed(value, &field.ty));
            return Ok(Value::variant(&owner, &name, fields.collect::<Fallible<_>>()?));
        }
        match (IntegerType::named(&owner), name.as_str(), &arguments[..]) {
            (Some(ty), "from", [value]) => ty.cast(value),
            (None, "Some", [_]) => Ok(Value::variant("Option", "Some", arguments)),
            _ if name.starts_with(char::is_uppercase) => {
                let fields = Value::tuple(arguments);
                self.construct(&name, |field| fields.field(field))
            }
            _ => match self.named(path)? {
                Value::Function(callee) => self.call(&callee, arguments),
                _ => refuse(format!("a call of `{name}`")),
            },
        }
    }

    pub fn method_call(&mut self, call: &'static syn::ExprMethodCall) -> Fallible<Value> {
        let place = self.referent(&call.receiver)?;
        let receiver = self.memory.read(&place)?;
        let arguments = self.evaluate_all(&call.args)?;
        self.frame.line = call.method.span().start().line;
        let Some((Definition::Function(signature, body), home)) =
            self.program.find(&format!("{}::{}", receiver.type_name(), call.method))?
        else {
            return self.library_method(call, place, receiver, &arguments);
        };
        let receiver = match signature.receiver().map(|receiver| &receiver.kind) {
            Some(syn::ReceiverKind::Value) => receiver,
            Some(syn::ReceiverKind::Reference(..)) => Value::Reference(place),
            _ => return refuse("a receiver of this kind"),
        };
        self.call(&Callable::Function(signature, body, home), [vec![receiver], arguments].concat())
    }

    pub fn call(&mut self, callee: &Callable, arguments: Vec<Value>) -> Fallible<Value> {
        match callee {
            Callable::Function(signature, body, home) => self.call_function(signature, body, home, arguments),
            Callable::Closure(closure, around) if closure.inputs.len() == arguments.len() => {
                self.in_frame(Frame { returns: vec![], exits: vec![], ..around.clone() }, |this| {
                    for (pattern, argument) in closure.inputs.iter().zip(arguments) {
                        let place = this.temporary(argument);
                        this.bind(pattern, place, false)?;
                    }
                    this.evaluate(&closure.body)
                })
            }
            Callable::Closure(..) => refuse("a call with too many or too few arguments"),
        }
    }

    fn call_function(
        &mut self,
        signature: &'static syn::Signature,
        body: &'static syn::Block,
        home: &Home,
        arguments: Vec<Value>,
    ) -> Fallible<Value> {
        let name = qualified(&home.owner, &signature.ident);
        if signature.inputs.len() != arguments.len() {
            return refuse(format!("a call of `{name}` with too many or too few arguments"));
        }
        if let (Some(&greatest), syn::ReturnType::Type(_, ty)) = (self.opaque.get(&name), &signature.output) {
            let operands = arguments.iter().map(Value::integer).collect::<Fallible<Vec<_>>>()?;
            let result = Term::apply(&name, Sort::UpTo(greatest), &operands);
            return Ok(Value::Integer(result, self.integer_type(ty)?.unwrap_or(IntegerType::Exact)));
        }
        let line = signature.ident.span().start().line;
        if home.origin == Origin::Code && self.mode != Mode::Describing {
            self.executed.insert((home.file, line));
        }
        self.in_frame(Frame { line, ..Frame::new(home.clone(), name) }, |this| {
            for (parameter, argument) in signature.inputs.iter().zip(arguments) {
                match parameter {
                    FnArg::Receiver(_) => this.declare("self".into(), argument),
                    FnArg::Typed(parameter) => {
                        let argument = this.typed(argument, &parameter.ty)?;
                        let place = this.temporary(argument);
                        this.bind(&parameter.pat, place, false)?;
                    }
                }
            }
            let result = this.block(body)?;
            match &signature.output {
                syn::ReturnType::Type(_, ty) => this.typed(result, ty),
                syn::ReturnType::Default => Ok(result),
            }
        })
    }

    /// Runs the body of a call, and merges what it returns. After a refusal the frame stays, to say where that was.
    pub fn in_frame(
        &mut self,
        frame: Frame,
        run: impl FnOnce(&mut Self) -> Fallible<Value>,
    ) -> Fallible<Value> {
        const DEEPEST: usize = 40;
        if self.depth == DEEPEST {
            return refuse("recursion");
        }
        let reached = self.reached;
        let caller = std::mem::replace(&mut self.frame, frame);
        self.depth += 1;
        let (last, _) = self.run_from(reached, run)?;
        self.depth -= 1;
        self.reached = reached;
        let returns = std::mem::replace(&mut self.frame, caller).returns;
        returns.into_iter().rev().try_fold(last, |later, (condition, value)| value.merged(condition, later))
    }
}
