//! Gives each mirror the parameters, the `spawn` and the `close` of the stream that it mirrors.

use super::{Ast, Declaration, Expr, ExprKind, Flavour, Name};
use crate::diagnostic::limits;
use std::collections::HashMap;

pub fn share_lives(ast: &mut Ast) {
    let names = ast.declarations.iter().enumerate();
    let by_name: HashMap<&str, usize> =
        names.filter_map(|(index, each)| Some((each.name.as_ref()?.text.as_str(), index))).collect();
    let target = |&index: &usize| by_name.get(mirrored(&ast.declarations[index])?.text.as_str()).copied();
    let originals = (0..ast.declarations.len()).filter_map(|index| {
        Some((index, std::iter::successors(target(&index), target).take(limits::NESTING).last()?))
    });
    for (index, original) in originals.collect::<Vec<_>>() {
        let (life, ending) =
            (ast.declarations[original].life.clone(), ast.declarations[original].ending.clone());
        let mirror = &mut ast.declarations[index];
        let value = mirror.clauses.first_mut().and_then(|clause| clause.value.as_mut());
        if let Some((value, life)) = value.zip(life.as_ref().filter(|life| !life.parameters.is_empty()))
            && let ExprKind::Name(function) = value.kind.clone()
        {
            let parameter = |name: &Name| Expr { kind: ExprKind::Name(name.clone()), ..*value };
            let arguments = life.parameters.iter().map(|each| parameter(&each.name)).collect();
            value.kind = ExprKind::Call { function, type_names: Vec::new(), bounds: Vec::new(), arguments };
        }
        (mirror.life, mirror.ending) = (life, ending);
    }
}

fn mirrored(declaration: &Declaration) -> Option<&Name> {
    let value =
        declaration.clauses.first()?.value.as_ref().filter(|_| declaration.flavour == Flavour::Mirror)?;
    if let ExprKind::Name(name) = &value.kind { Some(name) } else { None }
}
