//! Reads an expression of `mod columns`. Each access becomes a variable, and the rest is read as in `step`.

use super::Reader;
use super::pattern::{holes, name, number, refuse, unknown_form};
use crate::prove::rust::{self, Fallible, core_module, line_of, name_of};
use crate::prove::scan::filter::{Access, ColumnId, Formula, Source};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use std::collections::{HashMap, HashSet};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Pat, Stmt};

/// Where a formula stands, which decides what it may access.
pub enum Scope<'a> {
    /// In a loop in which `back` counts from 1 to `oldest`.
    BeforeBlock {
        oldest: u64,
    },
    Pass(&'a PassScope),
}

#[derive(Default)]
pub struct PassScope {
    pub parameters: HashSet<String>,
    /// The columns that the pass writes.
    pub own_columns: Vec<ColumnId>,
    /// The age of the inputs in each slice that `Block::earlier` gave.
    pub earlier_inputs: HashMap<String, u64>,
    pub variables: HashMap<String, Access>,
    pub is_sequential: bool,
}

impl Reader<'_> {
    pub(super) fn formula(&self, tokens: TokenStream, scope: &Scope) -> Fallible<Formula> {
        let line = line_of(&tokens);
        let mut expr = syn::parse2(tokens)?;
        let mut rewriter = AccessRewriter { reader: self, scope, accesses: Vec::new(), outcome: Ok(()) };
        rewriter.visit_expr_mut(&mut expr);
        rewriter.outcome?;
        let wraps = matches!(scope, Scope::Pass(pass) if !pass.is_sequential);
        Ok(Formula { expr: rust::expr(&expr)?, accesses: rewriter.accesses, wraps, line })
    }

    /// The access that a call of a method is, in a pass.
    fn column_in_pass(&self, call: &TokenStream, pass: &PassScope) -> Fallible<Access> {
        let Some([column, age]) = holes(call, quote!($column.get(i, $age))) else {
            return unknown_form(call);
        };
        let id = self.column(&column)?;
        let age = number(&age)?;
        // An earlier pass has written the whole block, and a sequential one the steps before this.
        let is_written = !pass.own_columns.contains(&id) || (pass.is_sequential && age > 0);
        if !pass.parameters.contains(&name(&column)?) || !is_written || age > self.filter.columns[id].past {
            return refuse(call, "a value that its column has not been given");
        }
        Ok(Access { source: Source::Column(id), age })
    }

    /// The access that a call of a method is, in a loop over the steps before the block.
    fn before_block(&self, call: &TokenStream, oldest: u64) -> Fallible<Access> {
        let in_trace = quote! {
            trace.get(Self::LOOKBACK.wrapping_sub(back $$further)).map_or(Default::default(), |inputs| inputs.$field)
        };
        let (source, further, past) = if let Some([further, field]) = holes(call, in_trace) {
            (Source::Input(name(&field)?), further, self.lookback)
        } else if let Some([column, further]) = holes(call, quote!($column.get(0, back $$further))) {
            let id = self.column(&column)?;
            let is_from_memory = self.storage(&Source::Column(id)).is_some();
            (Source::Column(id), further, if is_from_memory { self.filter.columns[id].past } else { 0 })
        } else {
            return unknown_form(call);
        };
        let age = match holes(&further, quote!(+ $age)) {
            Some([age]) => number(&age)?,
            None if further.is_empty() => 0,
            None => return unknown_form(call),
        };
        if oldest + age > past {
            return refuse(call, "a value from further back than memory has given");
        }
        Ok(Access { source, age })
    }
}

/// Replaces each access by a variable, and refuses all that could have an effect or hide a name.
struct AccessRewriter<'a> {
    reader: &'a Reader<'a>,
    scope: &'a Scope<'a>,
    accesses: Vec<(String, Access)>,
    outcome: Fallible<()>,
}

/// Whether it is a name such as `t0`. Only those may be defined inside a formula, and none of them outside.
fn is_temporary(name: &syn::Ident) -> bool {
    name.to_string().strip_prefix('t').is_some_and(|number| number.parse::<u64>().is_ok())
}

/// Whether it names `select` or a function of lola-core's arithmetic. None of those can panic.
fn is_arithmetic(function: &Expr) -> bool {
    let Expr::Path(syn::ExprPath { attrs, qself: None, path }) = function else { return false };
    let is_in_core = |module: &syn::PathSegment| core_module(&name_of(&module.ident)).is_some();
    let is_of_module = path.leading_colon.is_none() && path.segments.first().is_some_and(is_in_core);
    attrs.is_empty() && (path.is_ident("select") || is_of_module)
}

impl AccessRewriter<'_> {
    fn access(&self, expr: &Expr) -> Fallible<Option<Access>> {
        let pass = match (self.scope, expr) {
            (&Scope::BeforeBlock { oldest }, Expr::MethodCall(call)) => {
                return self.reader.before_block(&call.to_token_stream(), oldest).map(Some);
            }
            (Scope::BeforeBlock { .. }, _) => return Ok(None),
            (Scope::Pass(pass), _) => pass,
        };
        Ok(match expr {
            Expr::MethodCall(call) => Some(self.reader.column_in_pass(&call.to_token_stream(), pass)?),
            Expr::Path(_) => pass.variables.get(&expr.to_token_stream().to_string()).cloned(),
            Expr::Field(field) if matches!(*field.base, Expr::Path(_) | Expr::MethodCall(_)) => {
                let tokens = field.to_token_stream();
                if let Some([input]) = holes(&tokens, quote!(inputs.$input)) {
                    Some(Access { source: Source::Input(name(&input)?), age: 0 })
                } else if let Some([tunable]) = holes(&tokens, quote!(tuning.$tunable)) {
                    Some(Access { source: Source::Tunable(name(&tunable)?), age: 0 })
                } else if let Some([slice, input]) =
                    holes(&tokens, quote!($slice.get(i).unwrap_or(inputs).$input))
                {
                    let source = Source::Input(name(&input)?);
                    pass.earlier_inputs.get(&name(&slice)?).map(|&age| Access { source, age })
                } else {
                    None
                }
            }
            _ => None,
        })
    }

    fn rewrite(&mut self, expr: &mut Expr) -> Fallible<()> {
        if let Some(access) = self.access(expr)? {
            let variable = format_ident!("access{}", self.accesses.len());
            self.accesses.push((variable.to_string(), access));
            *expr = Expr::Path(syn::ExprPath { attrs: Vec::new(), qself: None, path: variable.into() });
            return Ok(());
        }
        match expr {
            Expr::Call(call) if is_arithmetic(&call.func) => {
                call.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
            }
            Expr::Call(call) => {
                *expr = self.square_root(&call.to_token_stream())?;
                self.visit_expr_mut(expr);
            }
            Expr::Path(path) if path.path.get_ident().is_none_or(is_temporary) => {}
            Expr::Struct(literal) if literal.path.is_ident("Checked") => {
                visit_mut::visit_expr_mut(self, expr)
            }
            Expr::Lit(_) | Expr::Paren(_) | Expr::Field(_) | Expr::Index(_) | Expr::Cast(_) => {
                visit_mut::visit_expr_mut(self, expr);
            }
            Expr::Unary(_) | Expr::Binary(_) | Expr::If(_) | Expr::Block(_) | Expr::Assign(_) => {
                visit_mut::visit_expr_mut(self, expr);
            }
            _ => return unknown_form(&expr.to_token_stream()),
        }
        Ok(())
    }

    /// The plain form of a square root that a loop can vectorise. Both have the same bits.
    fn square_root(&self, call: &TokenStream) -> Fallible<Expr> {
        let root = |float: TokenStream, module: TokenStream| {
            let [operand] = holes(call, quote!(root::Root::value(#float::sqrt($$operand))))?;
            Some(quote!(#module::sqrt(#operand)))
        };
        match root(quote!(f32), quote!(float32)).or_else(|| root(quote!(f64), quote!(float64))) {
            Some(plain) if self.reader.has_roots => Ok(syn::parse2(plain)?),
            _ => unknown_form(call),
        }
    }
}

impl VisitMut for AccessRewriter<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if self.outcome.is_ok()
            && let Err(rejection) = self.rewrite(expr)
        {
            self.outcome = Err(rejection);
        }
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        let is_known = match statement {
            Stmt::Local(local) => matches!(&local.pat, Pat::Ident(variable) if is_temporary(&variable.ident)),
            Stmt::Expr(..) => true,
            Stmt::Item(_) | Stmt::Macro(_) => false,
        };
        if is_known {
            visit_mut::visit_stmt_mut(self, statement);
        } else {
            self.outcome = unknown_form(&statement.to_token_stream());
        }
    }
}
