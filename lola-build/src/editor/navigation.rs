//! Where a name is defined, and where it is used.

use super::checked::{CheckedSpec, holds};
use super::index::{Occurrence, SymbolId, SymbolKind};
use super::position::{Location, Position, Range};
use super::workspace::{Cursor, Workspace};
use crate::syntax::DeclarationKind;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A symbol as one of the specs sees it.
pub(super) struct SymbolInSpec {
    pub spec: Rc<CheckedSpec>,
    pub symbol: SymbolId,
}

impl SymbolInSpec {
    pub fn occurrences(&self) -> impl Iterator<Item = &Occurrence> {
        self.spec.index().occurrences.iter().filter(|occurrence| occurrence.symbol == self.symbol)
    }

    pub fn is_field(&self) -> bool {
        self.spec.index().symbol(self.symbol).kind == SymbolKind::Field
    }
}

impl Workspace {
    /// There are several if the specs that include the file each have their own. On an `include` it is that file.
    pub fn definitions(&self, path: &Path, position: Position) -> Vec<Location> {
        let definition = |cursor: &Cursor| {
            let index = cursor.spec.index();
            match index.occurrence_at(cursor.offset) {
                Some(occurrence) => cursor.spec.location(index.symbol(occurrence.symbol).span, self.encoding),
                None => self.included_file(cursor),
            }
        };
        let found: BTreeSet<Location> = self.cursors(path, position).iter().filter_map(definition).collect();
        found.into_iter().collect()
    }

    fn included_file(&self, Cursor { spec, offset }: &Cursor) -> Option<Location> {
        let DeclarationKind::Include(written) = &spec.declaration_at(*offset)?.kind else { return None };
        let path = self.identity(&spec.source.path_at(*offset).parent()?.join(&written.value));
        let is_included = holds(written.span, *offset) && spec.file(&path).is_some();
        is_included.then(|| Location { path, range: Range::default() })
    }

    pub fn references(&self, path: &Path, position: Position, with_definition: bool) -> Vec<Location> {
        let mut found = BTreeSet::new();
        for each in self.symbol_in_all_specs(path, position) {
            let wanted = each
                .occurrences()
                .filter(|occurrence| with_definition || occurrence.span.start != each.symbol.0);
            found.extend(wanted.filter_map(|occurrence| each.spec.location(occurrence.span, self.encoding)));
        }
        found.into_iter().collect()
    }

    /// The uses within the file itself.
    pub fn highlights(&self, path: &Path, position: Position) -> Vec<Range> {
        let file = self.identity(path);
        let Some(first) = self.symbols_at(path, position).next() else { return Vec::new() };
        let locations = first.occurrences().filter_map(|each| first.spec.location(each.span, self.encoding));
        locations.filter(|location| location.path == file).map(|location| location.range).collect()
    }

    fn symbols_at(&self, path: &Path, position: Position) -> impl Iterator<Item = SymbolInSpec> {
        self.cursors(path, position).into_iter().filter_map(|Cursor { spec, offset }| {
            let symbol = spec.index().occurrence_at(offset)?.symbol;
            Some(SymbolInSpec { spec, symbol })
        })
    }

    /// The symbol at a position, and each that shares a place with it. A file may be a part of several specs, which
    /// may each use its names, and each define a name that it uses.
    pub(super) fn symbol_in_all_specs(&self, path: &Path, position: Position) -> Vec<SymbolInSpec> {
        let mut pending = Vec::from_iter(self.symbols_at(path, position));
        let mut found: Vec<SymbolInSpec> = Vec::new();
        while let Some(next) = pending.pop() {
            if !found.iter().any(|known| known.symbol == next.symbol && known.spec.root() == next.spec.root())
            {
                pending.extend(self.sharing_a_place(&next));
                found.push(next);
            }
        }
        found
    }

    fn sharing_a_place(&self, known: &SymbolInSpec) -> Vec<SymbolInSpec> {
        let place = |spec: &CheckedSpec, occurrence: &Occurrence| -> Option<(PathBuf, usize)> {
            let (path, file) = spec.file_at(occurrence.span.start)?;
            Some((path.to_owned(), occurrence.span.start - file.start))
        };
        let places: BTreeSet<_> = known.occurrences().filter_map(|each| place(&known.spec, each)).collect();
        let files: BTreeSet<&PathBuf> = places.iter().map(|(path, _)| path).collect();
        let name = &known.spec.index().symbol(known.symbol).name;
        let mut sharing = Vec::new();
        for spec in files.into_iter().flat_map(|file| self.specs_with(file)) {
            let namesakes =
                spec.index().occurrences.iter().filter(|each| spec.source.slice(each.span) == name);
            let shared =
                namesakes.filter(|each| place(&spec, each).is_some_and(|place| places.contains(&place)));
            let symbols: BTreeSet<SymbolId> = shared.map(|occurrence| occurrence.symbol).collect();
            sharing.extend(symbols.into_iter().map(|symbol| SymbolInSpec { spec: spec.clone(), symbol }));
        }
        sharing.retain(|other| other.is_field() == known.is_field());
        sharing
    }
}
