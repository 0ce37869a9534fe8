//! The values of the parameters during a run: the defaults, then `--set`, and then what the log has.

use super::naming::Sources;
use super::request::{log_enum, log_type};
use super::setting;
use lola_build::Error;
use lola_build::internal::diagnostic::{counted, quoted};
use lola_build::internal::ir::{Spec, TunableId, Value, WholeTunable, Word};
use lola_log::{Change, Log, Query, Request};
use std::collections::BTreeMap;

const MOST_REFUSALS: usize = 10;

#[derive(Clone)]
pub struct Tuning<'a> {
    spec: &'a Spec,
    /// The present value of each tunable.
    pub values: Vec<Word>,
    /// The tunables that `--set` leaves to the log, by their numbers in the query.
    followed: Vec<TunableId>,
    /// What is wrong with the first of the log's values that were refused, and how many those are in all.
    refusals: Vec<String>,
    refused: usize,
}

impl<'a> Tuning<'a> {
    pub fn new(spec: &'a Spec, settings: &[(String, String)]) -> Result<Self, Error> {
        let set: BTreeMap<TunableId, Value> = setting::values(spec, settings)?;
        let values = spec.tunables().map(|(id, tunable)| set.get(&id).unwrap_or(&tunable.default).word());
        let followed = spec.tunables().map(|(id, _)| id).filter(|id| !set.contains_key(id));
        Ok(Self {
            spec,
            values: values.collect(),
            followed: followed.collect(),
            refusals: Vec::new(),
            refused: 0,
        })
    }

    /// The same, where no log changes the `fixed` tunables.
    pub fn without(mut self, fixed: &[TunableId]) -> Self {
        self.followed.retain(|id| !fixed.contains(id));
        self
    }

    /// `query`, which also asks for the tunables that follow the log.
    pub fn add_to(&self, mut query: Query) -> Result<Query, Error> {
        for whole in &self.spec.whole_tunables {
            for (id, origin) in whole.fields.leaves().into_iter().zip(origins(self.spec, whole)?) {
                let tunable = &self.spec[id];
                let mut request = Request::new(&tunable.name, log_type(tunable.ty()));
                if let Some(declared) = self.spec.enum_of_tunable(id) {
                    request = request.of_enum(log_enum(declared));
                }
                if let Some(origin) = origin {
                    request = request.preferably_from(&origin);
                }
                if self.followed.binary_search(&id).is_ok() {
                    query = query.parameter(request);
                }
            }
        }
        Ok(query)
    }

    /// Takes the log's next change, and returns its time and its tunable. Like a monitor, it refuses a value outside
    /// the range.
    #[inline]
    pub fn next_change(&mut self, log: &mut Log) -> Option<(u64, TunableId)> {
        loop {
            let change = log.next_change()?;
            let id = self.followed[change.parameter];
            if self.admits(id, &change) {
                self.values[id.0] = change.value;
                return Some((change.nanos, id));
            }
        }
    }

    #[cold]
    fn admits(&mut self, id: TunableId, change: &Change) -> bool {
        let tunable = &self.spec[id];
        let [value, earlier] =
            [change.value, self.values[id.0]].map(|word| Value::of_word(tunable.ty(), word));
        let Some(range) = tunable.range.filter(|range| !range.holds(value)) else { return true };
        self.refused += 1;
        if self.refusals.len() < MOST_REFUSALS {
            self.refusals.push(format!(
                "the parameter {} is {value} {}, outside its range {range}, so it stayed {earlier}",
                quoted(&tunable.name),
                change.place
            ));
        }
        false
    }

    /// An error that lists the refused values, if there were any. The run has then not used the log's own.
    pub fn refusal(&self, log_name: &str) -> Option<Error> {
        let unlisted = self.refused - self.refusals.len();
        let more = (unlisted > 0).then(|| format!("and so on for {}", counted(unlisted, "more value")));
        let lines = self.refusals.iter().cloned().chain(more);
        let text = lines.reduce(|all, line| format!("{all}\n  note: {line}"))?;
        let help = "widen the range in the spec, or give the parameter a value with `--set`";
        Some(Error::environment(format!("{log_name}: {text}\n  help: {help}")))
    }
}

/// Where each field of `whole` is in a log, if its `from` says so. That names the whole, or lists a source for each.
fn origins(spec: &Spec, whole: &WholeTunable) -> Result<Vec<Option<String>>, Error> {
    let paths = whole.fields.paths();
    let Some(text) = spec.origins.get(&whole.name) else { return Ok(vec![None; paths.len()]) };
    let sources = Sources::new(&whole.name, &whole.fields, text)?;
    let origin = |(number, (_, path)): (usize, &(_, Vec<usize>))| {
        sources.of_field(number, &whole.fields.name_at("", path))
    };
    Ok(paths.iter().enumerate().map(origin).map(Some).collect())
}
