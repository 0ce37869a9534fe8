//! Writes a desugared spec that has some declarations of the original, and twins of some of those.

use super::aim::{Change, Writer};
use super::original::{Original, expressions_mut, renumber};
use crate::check;
use crate::desugar::{
    Access, Clause, Declaration, DeclarationId, DeclarationKind, Desugared, Expr, ExprKind, Lifecycle,
    NodeId, RestatedType,
};
use crate::ir::BinaryOp;
use std::collections::{BTreeSet, HashMap};

/// The number of a twin, from 1. The declarations that are not changed have [`UNCHANGED`].
type Version = usize;
const UNCHANGED: Version = 0;

/// What goes into a slice.
pub struct Contents<'c> {
    /// The written declarations to keep, with all that they use.
    pub kept: &'c BTreeSet<DeclarationId>,
    pub trigger: DeclarationId,
    /// A change for each twin of `trigger`.
    pub changes: Vec<&'c Change>,
    /// Whether each twin also gets a trigger that fires where it differs.
    pub has_comparisons: bool,
}

/// The slice's triggers are those that are kept, then the twins, and then any comparisons.
pub struct Slice {
    pub desugared: Desugared,
    /// By node, the one that it is a copy of.
    origins: Vec<NodeId>,
}

struct SliceWriter<'w> {
    original: &'w Original<'w>,
    places: HashMap<(Version, DeclarationId), DeclarationId>,
    slice: Slice,
}

impl Slice {
    pub fn new(original: &Original, contents: &Contents) -> Self {
        let mut written = Vec::from_iter(contents.kept.iter().map(|&id| (UNCHANGED, id)));
        let cone = original.cone([contents.trigger]);
        for (version, change) in (1..).zip(&contents.changes) {
            let mut affected = affected_by(original, change, &cone);
            affected.insert(contents.trigger);
            written.extend(affected.into_iter().map(|id| (version, id)));
        }
        let parts = written
            .iter()
            .flat_map(|&(version, id)| original.parts[id][1..].iter().map(move |&part| (version, part)));
        let hidden = Vec::from_iter(parts);
        let compared = if contents.has_comparisons { contents.changes.len() } else { 0 };
        // The written declarations come before the hidden ones, and the comparisons count as written.
        let places =
            written.iter().copied().zip(0..).chain(hidden.iter().copied().zip(written.len() + compared..));

        let whole = &original.desugared;
        let desugared = Desugared {
            is_timed: whole.is_timed,
            longest_unrolled: whole.longest_unrolled,
            has_arrays: true,
            structs: whole.structs.clone(),
            shared: whole.shared.clone(),
            consulted: whole.consulted.clone(),
            ..Desugared::default()
        };
        let slice = Self { desugared, origins: Vec::new() };
        let mut writer = SliceWriter { original, places: places.collect(), slice };
        let change_of = |version: Version| version.checked_sub(1).map(|index| contents.changes[index]);
        written.iter().for_each(|&(version, id)| writer.copy(version, id, change_of(version)));
        (1..=compared).for_each(|version| writer.compare(version, contents.trigger));
        hidden.iter().for_each(|&(version, id)| writer.copy(version, id, change_of(version)));
        writer.slice
    }

    /// Types are inferred from all uses, so leaving out a declaration can change them.
    pub fn has_original_types(&self, original: &Original) -> bool {
        let types = check::types(&self.desugared, &original.source);
        let mut pairs = self.origins.iter().zip(&types.of_node);
        pairs.all(|(&origin, ty)| origin == Writer::NEW || original.types.of_node[origin] == *ty)
    }
}

/// The written declarations among `cone` whose values can depend on `change`.
fn affected_by(
    original: &Original,
    change: &Change,
    cone: &BTreeSet<DeclarationId>,
) -> BTreeSet<DeclarationId> {
    let mut affected =
        BTreeSet::from_iter(change.iter().map(|each| original.desugared.root(each.declaration)));
    loop {
        let is_reader = |id: &&DeclarationId| !original.uses[**id].is_disjoint(&affected);
        let readers = Vec::from_iter(cone.difference(&affected).filter(is_reader).copied());
        if readers.is_empty() {
            return affected;
        }
        affected.extend(readers);
    }
}

impl SliceWriter<'_> {
    /// The place in the slice of the declaration that `version` means by `id`.
    fn place(&self, version: Version, id: DeclarationId) -> DeclarationId {
        self.places.get(&(version, id)).copied().unwrap_or_else(|| self.places[&(UNCHANGED, id)])
    }

    fn copy(&mut self, version: Version, id: DeclarationId, change: Option<&Change>) {
        let whole = &self.original.desugared;
        let mut declaration = whole[id].clone();
        let own = change.into_iter().flatten().filter(|each| each.declaration == id);
        let replacements = HashMap::from_iter(own.map(|each| (each.node, &each.with)));
        let place = |id| self.place(version, id);
        for expr in expressions_mut(&mut declaration) {
            replace(expr, &replacements);
            redirect(expr, &place);
        }
        redirect_parts(&mut declaration, &place);

        let own_place = place(id);
        let lifecycle = whole.lifecycles.get(&id).map(|lifecycle| Lifecycle {
            parameters: lifecycle.parameters.clone(),
            spawn: place(lifecycle.spawn),
            key: lifecycle.key.iter().copied().map(place).collect(),
            close: lifecycle.close.map(place),
            ..*lifecycle
        });
        let close = whole.closes_without_spawn.get(&id).copied().map(place);
        let restated = whole.restated_types.iter().filter(|each| each.stream == id);
        let restated = restated.map(|each| RestatedType {
            stream: own_place,
            type_name: each.type_name.clone(),
            ..*each
        });
        let output = &mut self.slice.desugared;
        output.lifecycles.extend(lifecycle.map(|lifecycle| (own_place, lifecycle)));
        output.closes_without_spawn.extend(close.map(|close| (own_place, close)));
        output.restated_types.extend(restated);
        self.push(declaration);
    }

    /// Adds a trigger that fires where only one of `trigger` and its twin does.
    fn compare(&mut self, version: Version, trigger: DeclarationId) {
        let whole = &self.original.desugared;
        let span = whole[trigger].span;
        let write = Writer(span);
        let [own, twin] = [UNCHANGED, version].map(|version| match whole.is_timed {
            true => write.read(self.place(version, trigger), Access::Get),
            false => write.name(self.place(version, trigger)),
        });
        let filter = Some(write.joined(own, BinaryOp::Ne, [twin]));
        let kind = DeclarationKind::Trigger { message: String::new(), is_assumption: false };
        self.push(Declaration {
            clauses: vec![Clause { pacing: None, filter, value: None, span }],
            is_written_signal: whole.is_timed,
            ..Declaration::new(kind, None, span)
        });
    }

    fn push(&mut self, mut declaration: Declaration) {
        let Slice { desugared, origins } = &mut self.slice;
        for expr in expressions_mut(&mut declaration) {
            renumber(expr, &mut |origin| {
                origins.push(origin);
                origins.len() - 1
            });
        }
        desugared.nodes = origins.len();
        desugared.declarations.push(declaration);
    }
}

fn replace(expr: &mut Expr, replacements: &HashMap<NodeId, &Expr>) {
    match replacements.get(&expr.id) {
        Some(&with) => *expr = with.clone(),
        None => expr.parts_mut().into_iter().for_each(|part| replace(part, replacements)),
    }
}

/// Makes each use of a declaration in `expr` one of its `place`.
fn redirect(expr: &mut Expr, place: &impl Fn(DeclarationId) -> DeclarationId) {
    match &mut expr.kind {
        ExprKind::Name(reference) => reference.target = place(reference.target),
        ExprKind::Read(read) => read.stream.target = place(read.stream.target),
        ExprKind::Parameter { of, .. } => *of = place(*of),
        _ => {}
    }
    expr.parts_mut().into_iter().for_each(|part| redirect(part, place));
}

/// The same for what `declaration` is a part of, and for its own parts.
fn redirect_parts(declaration: &mut Declaration, place: &impl Fn(DeclarationId) -> DeclarationId) {
    use DeclarationKind::*;
    let parent = match &mut declaration.kind {
        Hidden(owner) => Some(&mut owner.clause.declaration),
        Spawn(parent) | Close(parent) | Helper(parent) => Some(parent),
        Input | Constant | Tunable { .. } | Output | Trigger { .. } => None,
    };
    let parts = declaration.requirement.iter_mut().flat_map(|parts| parts.streams_mut());
    parent.into_iter().chain(parts).for_each(|id| *id = place(*id));
}
