//! The bytes that tables and the types of the API take on a 64-bit target.

use super::monitor::Plan;
use super::strategy::VerdictStorage;
use crate::ir::{Grouping, Spec, StreamId, Table, TableId, Tree, Type, Whole};
use lola_core::FAULTS_PER_WORD;

/// The size and the alignment of a Rust type.
#[derive(Clone, Copy)]
pub struct Size {
    pub bytes: u64,
    pub alignment: u64,
}

const WORD: Size = Size { bytes: 8, alignment: 8 };
const FLAG_WORD: Size = Size { bytes: 4, alignment: 4 };
const SLOT: Size = Size { bytes: 2, alignment: 2 };

impl Size {
    pub fn of(ty: Type) -> Self {
        Self { bytes: ty.bytes(), alignment: ty.bytes() }
    }

    pub fn times(self, count: u64) -> Self {
        Self { bytes: self.bytes.saturating_mul(count), ..self }
    }

    /// A struct of `fields`. Rust orders them by alignment, so only its end is padded.
    pub fn together(fields: impl IntoIterator<Item = Self>) -> Self {
        let join = |a: Self, b: Self| Self {
            bytes: a.bytes.saturating_add(b.bytes),
            alignment: a.alignment.max(b.alignment),
        };
        let Self { bytes, alignment } = fields.into_iter().fold(Self { bytes: 0, alignment: 1 }, join);
        Self { bytes: bytes.checked_next_multiple_of(alignment).unwrap_or(u64::MAX), alignment }
    }

    fn nested(spec: &Spec, fields: &Tree<StreamId>) -> Self {
        let mut leaf = |tree: &Tree<StreamId>, id: StreamId, _: &[usize]| {
            Self::of(spec[id].ty).times((!matches!(tree, Tree::Unit(_))).into())
        };
        fields.fold(&mut leaf, &|grouping, parts| match grouping {
            Grouping::Swept(length) => parts[0].times(*length as u64),
            Grouping::Tuple | Grouping::Array | Grouping::Struct(_) => Self::together(parts),
        })
    }

    fn optional(spec: &Spec, fields: &Tree<StreamId>) -> Self {
        let flag = Self::of(Type::Bool).times((!has_niche(spec, fields)).into());
        Self::together([Self::nested(spec, fields), flag])
    }

    pub fn of_inputs(spec: &Spec, inputs: &[Whole]) -> Self {
        Self::together(inputs.iter().map(|input| Self::nested(spec, &input.fields)))
    }

    pub fn of_event(spec: &Spec, inputs: &[Whole]) -> Self {
        Self::together(inputs.iter().map(|input| Self::optional(spec, &input.fields)))
    }

    /// The largest input and a tag. Rust may need less, where a Bool or an enum has values to spare for the tag.
    pub fn of_sample(spec: &Spec, inputs: &[Whole]) -> Self {
        let tag = match inputs.len() {
            0..=1 => Self::together([]),
            2..=256 => Self::of(Type::Bool),
            _ => SLOT,
        };
        let variants = inputs.iter().map(|input| Self::together([tag, Self::nested(spec, &input.fields)]));
        let widen =
            |a: Self, b: Self| Self { bytes: a.bytes.max(b.bytes), alignment: a.alignment.max(b.alignment) };
        Self::together(variants.reduce(widen))
    }

    fn list(self, capacity: u64) -> Self {
        Self::together([self.times(capacity), WORD])
    }
}

/// Whether `None` can take a value that a Bool or an enum in `fields` does not have. Otherwise it needs a flag.
fn has_niche(spec: &Spec, fields: &Tree<StreamId>) -> bool {
    match fields {
        Tree::Leaf(id) => spec[*id].ty == Type::Bool,
        Tree::Unit(_) => false,
        Tree::Enum(_, declared) => {
            let numbers = declared.variants.iter().map(|variant| variant.number);
            let ty = declared.number_type;
            numbers.clone().min() != Some(ty.least()) || numbers.max() != Some(ty.greatest())
        }
        Tree::Group(_, parts) => parts.iter().any(|part| has_niche(spec, part)),
    }
}

fn key(spec: &Spec, id: StreamId) -> impl Iterator<Item = Size> {
    spec.parameters(id).iter().map(|(_, key)| Size::of(spec[*key].ty))
}

impl Plan {
    /// The sizes of `Memory` and `Windows`, in the monitor or in an instance of `table`.
    pub(super) fn storage(&self, spec: &Spec, table: Option<TableId>) -> [Size; 2] {
        let histories = spec.iter().filter(|(_, stream)| stream.table == table).flat_map(|(id, stream)| {
            let history = Size {
                bytes: self[id].history.padded_bytes(stream.ty),
                alignment: self[id].history.alignment(stream.ty),
            };
            [history].into_iter().chain(self[id].tally.map(|int| Size::of(Type::Int(int))))
        });
        let folds = self.folds.iter().filter(|fold| self[fold.stream].table == table);
        [
            Size::together(histories),
            Size::together(folds.map(|fold| Size { bytes: fold.bytes(), alignment: fold.alignment() })),
        ]
    }

    /// The size of the lola-core `Table` for `id`.
    pub fn table_size(&self, spec: &Spec, id: TableId) -> Size {
        let Table { owner, capacity, .. } = spec[id];
        let members = spec.streams.iter().filter(|stream| stream.table == Some(id));
        let results =
            self.folds.iter().filter(|fold| self[fold.stream].table == Some(id)).map(|fold| fold.pane());
        let now = Size::together(
            members
                .clone()
                .map(|stream| Size::of(stream.ty))
                .chain(results.map(|(bytes, alignment)| Size { bytes, alignment })),
        );
        let flags = Size::of(Type::Bool).times(members.count() as u64);
        let instance = Size::together(self.storage(spec, Some(id)).into_iter().chain([now, flags]));

        let clocks = self.schedule.as_ref().map_or(0, |schedule| schedule.local[id.0].len() as u64);
        let clock = Size::together([WORD.times(4), SLOT.times(2)]);
        let entry =
            Size::together([Size::together(key(spec, owner)), instance, SLOT.times(3), clock.times(clocks)]);
        Size::together([
            entry.list(capacity),
            SLOT.times(2 * capacity + 3 + 2 * clocks),
            WORD.times(2 * clocks + 1),
            instance,
        ])
    }

    /// The words for the fault flags of a verdict that the monitor keeps. There is room for every stream,
    /// so that the monitor's size does not depend on what the optimiser finds.
    pub fn fault_words(spec: &Spec) -> usize {
        (spec.streams.len() + spec.tables.len() + 1).div_ceil(FAULTS_PER_WORD)
    }

    /// `size_of::<Verdict>()` on a 64-bit target.
    pub fn size_of_verdict(&self, spec: &Spec, faulting_streams: usize) -> Size {
        if self.verdict_storage == VerdictStorage::InMonitor {
            return Self::size_of_stored_verdict(spec);
        }
        let words = |flags: usize| FLAG_WORD.times(flags.div_ceil(FAULTS_PER_WORD) as u64);
        let triggers = spec.triggers().count();
        let alarms =
            if self.packs_alarms() { words(triggers) } else { Size::of(Type::Bool).times(triggers as u64) };
        let outputs = spec.whole_outputs().into_iter().map(|output| Size::optional(spec, &output.fields));
        // With time, a late event has a flag too.
        let faults = words(faulting_streams + usize::from(spec.is_timed));
        Size::together([Size::together(outputs), WORD, alarms, faults])
    }

    /// The size of a verdict that the monitor keeps.
    pub(super) fn size_of_stored_verdict(spec: &Spec) -> Size {
        let capacity = |id: StreamId| spec[id].table.map_or(1, |table| spec[table].capacity);
        let outputs = spec.whole_outputs().into_iter().map(|Whole { head, fields, .. }| {
            let value = Size::nested(spec, &fields);
            match spec[head].table.map(|table| &spec[table].key).filter(|key| !key.is_empty()) {
                None => Size::optional(spec, &fields),
                Some(key) => {
                    let key = Size::together(key.iter().map(|part| Size::nested(spec, part)));
                    Size::together([key, value]).list(capacity(head))
                }
            }
        });
        let raised = spec.triggers().filter(|(id, _)| spec.has_details(*id)).map(|(id, trigger)| {
            let arguments = trigger.arguments.iter().map(|&argument| Size::of(spec[argument].ty));
            Size::together(key(spec, id).chain(arguments)).list(capacity(id))
        });
        let flags = [
            FLAG_WORD.times(Self::fault_words(spec) as u64),
            Size::of(Type::Bool).times(spec.triggers().count() as u64),
        ];
        Size::together([Size::together(outputs), WORD].into_iter().chain(raised).chain(flags))
    }
}
