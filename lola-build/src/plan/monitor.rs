//! The plan of a monitor, which all later stages read.

use super::fold::Fold;
use super::graph::Edge;
use super::history::History;
use super::schedule::Schedule;
use super::strategy::{ProofMethod, VerdictStorage};
use crate::ir::{IntType, StreamId, TableId};
use std::ops::Index;

#[derive(Debug)]
pub struct Plan {
    pub(super) streams: Vec<StreamPlan>,
    /// Every access in the spec.
    pub edges: Vec<Edge>,
    /// The streams by layer. Layer 0 holds the inputs. Within one step a stream reads the new values
    /// of earlier layers only.
    pub layers: Vec<Vec<StreamId>>,
    /// Steps until every access finds its value.
    pub prefix_len: u64,
    /// Steps after the last input: the greatest delay.
    pub postfix_len: u64,
    /// The deadlines of a timed spec, in which nothing is delayed.
    pub schedule: Option<Schedule>,
    /// The folds, in the order in which they are first read.
    pub folds: Vec<Fold>,
    /// For each of the spec's windows, the number of the fold that serves it.
    pub fold_of: Vec<usize>,
    /// For each of the spec's windows, the one stream whose clock or expression has it.
    pub reader_of: Vec<StreamId>,
    pub verdict_storage: VerdictStorage,
    pub proof_method: ProofMethod,
    /// Whether the spec has signals, and so an instant does only the work that its causes call for.
    pub has_gates: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct StreamPlan {
    /// The value for position `p` is computed in step `p + delay`.
    pub delay: u64,
    pub layer: usize,
    pub history: History,
    /// In a timed spec, the type that counts its values up to the history's depth. There is none if
    /// every default is zero, which is what a history starts with.
    pub tally: Option<IntType>,
    pub table: Option<TableId>,
}

impl Index<StreamId> for Plan {
    type Output = StreamPlan;

    fn index(&self, id: StreamId) -> &StreamPlan {
        &self.streams[id.0]
    }
}

impl Plan {
    /// Whether a verdict has its alarms as bits, so that an instant can leave most of them alone.
    pub fn packs_alarms(&self) -> bool {
        self.has_gates && self.verdict_storage == VerdictStorage::Returned
    }

    /// How many steps ago the value was computed that `reader` finds in `stream` at `offset`.
    /// 0 is the current step.
    pub fn age(&self, reader: StreamId, offset: i64, stream: StreamId) -> u64 {
        self[reader].delay.saturating_add_signed(-offset).saturating_sub(self[stream].delay)
    }

    /// For each stream, the reader of every access to it.
    pub fn readers(&self) -> Vec<Vec<StreamId>> {
        let mut readers = vec![Vec::new(); self.streams.len()];
        self.edges.iter().for_each(|edge| readers[edge.stream.0].push(edge.reader));
        readers
    }

    /// The folds, with their numbers, that must be brought up to date before `reader` is evaluated.
    pub fn folds_read_first_by(&self, reader: StreamId) -> impl Iterator<Item = (usize, &Fold)> {
        let rank = |id: StreamId| (self[id].layer, id);
        let first = self.folds.partition_point(|fold| rank(fold.reader) < rank(reader));
        (first..).zip(&self.folds[first..]).take_while(move |(_, fold)| fold.reader == reader)
    }

    /// The outputs and triggers in the order of evaluation.
    pub fn order(&self) -> impl Iterator<Item = StreamId> + Clone {
        self.layers.iter().skip(1).flatten().copied()
    }
}
