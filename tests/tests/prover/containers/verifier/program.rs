//! The items of the files that a proof reads.
//!
//! Names are looked up without their modules, so one that is defined twice is refused.

use super::syntax::{check_file, expand, type_name};
use super::value::Name;
use super::{Fallible, Origin, Source, refuse};
use std::collections::BTreeMap;
use syn::{ImplItem, Item, TraitItem};

/// Where an item stands.
#[derive(Clone)]
pub struct Home {
    pub file: &'static str,
    pub origin: Origin,
    /// The type that `Self` is.
    pub owner: Name,
}

#[derive(Clone, Copy)]
pub enum Definition {
    Function(&'static syn::Signature, &'static syn::Block),
    Constant(&'static syn::Type, &'static syn::Expr),
    Struct(&'static syn::ItemStruct),
    Enum(&'static syn::ItemEnum),
    Alias(&'static syn::Type),
}

#[derive(Default)]
pub struct Program {
    /// By `name`, or by `Type::name`.
    pub items: BTreeMap<String, Vec<(Definition, Home)>>,
    /// The functions with `#[proof]`.
    pub proofs: Vec<String>,
    /// The constants of the contracts, in order.
    pub unknowns: Vec<String>,
    traits: Vec<(&'static syn::ItemTrait, Home)>,
    /// Each type with a trait that it implements.
    implemented: Vec<(Name, String)>,
}

impl Program {
    pub fn read(sources: &[Source]) -> Fallible<Self> {
        let mut program = Self::default();
        let mut files = Vec::new();
        for source in sources {
            match syn::parse_file(&source.text) {
                Ok(file) => files.push((source, file)),
                Err(error) => {
                    return refuse(format!("{}:{}: {error}", source.path, error.span().start().line));
                }
            }
        }
        for (source, file) in files.iter_mut().filter(|(source, _)| source.origin == Origin::Code) {
            file.items = expand(std::mem::take(&mut file.items), source.unread)?;
        }
        let code = files.iter_mut().filter(|(source, _)| source.origin == Origin::Code);
        check_file(&mut Vec::from_iter(code.flat_map(|(_, file)| &mut file.items)))?;
        for (source, file) in files {
            let home = Home { file: source.path, origin: source.origin, owner: "".into() };
            // Values hold closures, which point into the tree. This spares each of them a lifetime.
            file.items.leak().iter().try_for_each(|item| program.add(item, &home))?;
        }
        program.add_provided_items();
        Ok(program)
    }

    pub fn find(&self, name: &str) -> Fallible<Option<(Definition, Home)>> {
        match self.items.get(name).map(Vec::as_slice) {
            None => Ok(None),
            Some([only]) => Ok(Some(only.clone())),
            Some(_) => refuse(format!("`{name}`, which is defined twice")),
        }
    }

    fn define(&mut self, name: &syn::Ident, definition: Definition, home: &Home) {
        self.items.entry(qualified(&home.owner, name)).or_default().push((definition, home.clone()));
    }

    fn add(&mut self, item: &'static Item, home: &Home) -> Fallible<()> {
        match item {
            Item::Fn(item) => {
                if item.attrs.iter().any(|attribute| attribute.path().is_ident("proof")) {
                    self.proofs.push(item.sig.ident.to_string());
                }
                self.define(&item.sig.ident, Definition::Function(&item.sig, &item.block), home);
            }
            Item::Const(item) => {
                self.unknowns.extend((home.origin == Origin::Contract).then(|| item.ident.to_string()));
                self.define(&item.ident, Definition::Constant(&item.ty, &item.expr), home);
            }
            Item::Struct(item) => self.define(&item.ident, Definition::Struct(item), home),
            Item::Enum(item) => self.define(&item.ident, Definition::Enum(item), home),
            Item::Type(item) => self.define(&item.ident, Definition::Alias(&item.ty), home),
            Item::Trait(item) => self.traits.push((item, home.clone())),
            Item::Impl(item) => self.add_impl(item, home)?,
            Item::Use(_) => {}
            _ => return refuse(format!("an item of this kind in {}", home.file)),
        }
        Ok(())
    }

    fn add_impl(&mut self, item: &'static syn::ItemImpl, home: &Home) -> Fallible<()> {
        let home = Home { owner: type_name(&item.self_ty).unwrap_or_default().into(), ..home.clone() };
        if let Some(name) = item.trait_.as_ref().and_then(|(path, _)| path.segments.last()) {
            self.implemented.push((home.owner.clone(), name.ident.to_string()));
        }
        for member in &item.items {
            match member {
                ImplItem::Fn(it) => {
                    self.define(&it.sig.ident, Definition::Function(&it.sig, &it.block), &home)
                }
                ImplItem::Const(it) => self.define(&it.ident, Definition::Constant(&it.ty, &it.expr), &home),
                ImplItem::Type(_) => {}
                _ => return refuse(format!("an item of this kind in an `impl` in {}", home.file)),
            }
        }
        Ok(())
    }

    /// Gives each type the methods and constants that its traits provide and that it does not define.
    fn add_provided_items(&mut self) {
        for (owner, name) in self.implemented.clone() {
            for (item, home) in self.traits.clone().into_iter().filter(|(item, _)| item.ident == name) {
                let provided = item.items.iter().filter_map(|member| match member {
                    TraitItem::Fn(it) => {
                        Some((&it.sig.ident, Definition::Function(&it.sig, it.default.as_ref()?)))
                    }
                    TraitItem::Const(it) => {
                        Some((&it.ident, Definition::Constant(&it.ty, &it.default.as_ref()?.1)))
                    }
                    _ => None,
                });
                for (name, definition) in provided {
                    if !self.items.contains_key(&qualified(&owner, name)) {
                        self.define(name, definition, &Home { owner: owner.clone(), ..home.clone() });
                    }
                }
            }
        }
    }
}

pub fn qualified(owner: &str, name: impl std::fmt::Display) -> String {
    if owner.is_empty() { name.to_string() } else { format!("{owner}::{name}") }
}
