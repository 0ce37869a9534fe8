//! The inputs of a finite run.

use super::range;
use crate::ir::{EnumType, Interval, Shown, Spec, Type, Value, Word};
use lola_core::Time;
use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;

/// The value of `ty` that the low `bits` stand for. Every NaN becomes the one that a CSV file can name.
pub fn from_bits(ty: Type, bits: u64) -> Value {
    match ty {
        Type::Bool => Value::Bool(bits != 0),
        Type::Int(int) => {
            let unused = 64 - int.bits();
            let high = bits << unused;
            Value::Int(
                int,
                if int.is_signed() { (high as i64 >> unused).into() } else { (high >> unused).into() },
            )
        }
        Type::Float32 => {
            Value::Float32(Some(f32::from_bits(bits as u32)).filter(|x| !x.is_nan()).unwrap_or(f32::NAN))
        }
        Type::Float64 => {
            Value::Float64(Some(f64::from_bits(bits)).filter(|x| !x.is_nan()).unwrap_or(f64::NAN))
        }
    }
}

/// Rows with a column for each input, in the order of their declarations, and then one for each tunable.
///
/// A row of a timed spec is an event, and may lack values. Such a run ends with the deadlines up to the last event's time.
/// A tunable holds its value until a later row has another, and a row that only sets tunables makes no instant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub steps: usize,
    types: Arc<[Type]>,
    /// For each column, the ordinals that it can hold. So no trace has a tunable outside its range.
    allowed: Arc<[Interval]>,
    /// For each column, the first column of its tuple. An event has all fields of a tuple or none.
    heads: Arc<[usize]>,
    /// The columns that are enums. Whatever is put there becomes the nearest variant, as no other number can arrive.
    enums: Arc<[(usize, Arc<EnumType>)]>,
    cells: Vec<Option<Word>>,
    /// The time of each row, in a timed spec. The times never fall.
    pub times: Option<Vec<u64>>,
}

impl Trace {
    pub fn empty(spec: &Spec) -> Self {
        let inputs = || spec.written_inputs().map(|(_, input)| input.ty);
        let types = inputs().chain(spec.tunables.iter().map(|tunable| tunable.ty())).collect();
        let allowed = inputs().map(range::whole).chain(spec.tunables.iter().map(range::allowed)).collect();
        let distances = spec.written_inputs().map(|(id, _)| id.0 - spec.head(id).0);
        let distances = distances.chain(spec.tunables.iter().map(|_| 0));
        let heads = distances.enumerate().map(|(column, to_head)| column - to_head).collect();
        let enums =
            column_enums(spec).enumerate().filter_map(|(column, declared)| Some((column, declared?.clone())));
        Self {
            steps: 0,
            types,
            allowed,
            heads,
            enums: enums.collect(),
            cells: Vec::new(),
            times: spec.is_timed.then(Vec::new),
        }
    }

    /// Adds a row with `value` for each column. Only a timed trace keeps `nanos`.
    pub fn push(&mut self, nanos: u64, value: impl FnMut(usize) -> Option<Value>) {
        let values = (0..self.types.len()).map(value);
        self.cells.extend(values.zip(&*self.allowed).map(|(value, &allowed)| cell(value, allowed)));
        let nanos = nanos.max(self.end());
        self.times.iter_mut().for_each(|times| times.push(nanos));
        self.steps += 1;
        self.align(self.steps - 1);
    }

    /// Makes a row one that a monitor can get: each field has a value where its tuple has one, and each enum is a variant.
    fn align(&mut self, step: usize) {
        let row = &mut self.cells[step * self.types.len()..];
        for (column, &head) in self.heads.iter().enumerate().filter(|&(column, &head)| column != head) {
            row[column] = row[head].map(|_| row[column].unwrap_or_default());
        }
        for (column, declared) in self.enums.iter() {
            let number = row[*column].map(|word| Value::of_word(self.types[*column], word).bits());
            row[*column] =
                number.map(|number| Value::Int(declared.number_type, declared.nearest(number).number).word());
        }
    }

    pub fn columns(&self) -> Range<usize> {
        0..self.types.len()
    }

    pub fn ty(&self, column: usize) -> Type {
        self.types[column]
    }

    pub fn words(&self, step: usize) -> &[Option<Word>] {
        &self.cells[step * self.types.len()..][..self.types.len()]
    }

    pub fn get(&self, step: usize, column: usize) -> Option<Value> {
        Some(Value::of_word(self.types[column], self.words(step)[column]?))
    }

    pub fn set(&mut self, step: usize, column: usize, value: Option<Value>) {
        self.cells[step * self.types.len() + column] = cell(value, self.allowed[column]);
        self.align(step);
    }

    pub fn row(&self, step: usize) -> Vec<Option<Value>> {
        self.columns().map(|column| self.get(step, column)).collect()
    }

    /// The time of a row. 0 unless the trace is timed.
    pub fn time(&self, step: usize) -> u64 {
        self.times.as_ref().map_or(0, |times| times[step])
    }

    /// The time of the last row.
    pub fn end(&self) -> u64 {
        self.steps.checked_sub(1).map_or(0, |last| self.time(last))
    }

    pub fn without(&self, steps: Range<usize>) -> Self {
        let mut rest = self.clone();
        rest.steps -= steps.len();
        rest.cells.drain(steps.start * self.types.len()..steps.end * self.types.len());
        rest.times.iter_mut().for_each(|times| _ = times.drain(steps.clone()));
        rest
    }

    /// The same after a row at the time 0, which only gives the tunable of `column` this `value`.
    pub fn starting_with(&self, column: usize, value: Option<Value>) -> Self {
        let mut longer = self.without(0..self.steps);
        longer.push(0, |own| value.filter(|_| own == column));
        (0..self.steps).for_each(|step| longer.push(self.time(step), |own| self.get(step, own)));
        longer
    }

    /// The number of rows of a timed trace that are events.
    pub fn events(&self, spec: &Spec) -> usize {
        (0..self.steps).filter(|&step| is_event(self.words(step), spec.tunables.len())).count()
    }

    /// The heading of the times: `time`, unless an input has that name.
    pub fn time_column(spec: &Spec) -> String {
        let mut name = "time".to_owned();
        while column_names(spec).any(|taken| taken.eq_ignore_ascii_case(&name)) {
            name.insert_str(0, "event_");
        }
        name
    }

    /// Writes the trace as `cargo lola run` reads it. Names and values hold no commas or quotes, so nothing needs
    /// escaping. A spec with neither times nor inputs gets a column of positions, as CSV has no empty rows.
    pub fn write_csv(&self, spec: &Spec, mut out: impl Write) -> io::Result<()> {
        let first = match &self.times {
            Some(_) => Some(Self::time_column(spec)),
            None => self.types.is_empty().then(|| "position".to_owned()),
        };
        let enums = Vec::from_iter(column_enums(spec).map(|declared| declared.map(Arc::as_ref)));
        let names = first.iter().chain(column_names(spec));
        writeln!(out, "{}", names.cloned().collect::<Vec<_>>().join(","))?;
        for step in 0..self.steps {
            let place = first.as_ref().map(|_| match &self.times {
                Some(times) => seconds(times[step]),
                None => step.to_string(),
            });
            let values = self
                .row(step)
                .into_iter()
                .zip(&enums)
                .map(|(value, declared)| Some(Shown(value?, *declared).to_string()));
            let cells: Vec<String> = place.into_iter().chain(values.map(Option::unwrap_or_default)).collect();
            writeln!(out, "{}", cells.join(","))?;
        }
        out.flush()
    }
}

/// Whether a timed `row`, which ends in the cells of so many `tunables`, does more than set them.
pub fn is_event(row: &[Option<Word>], tunables: usize) -> bool {
    let (inputs, tunables) = row.split_at(row.len() - tunables);
    inputs.iter().any(Option::is_some) || tunables.iter().all(Option::is_none)
}

fn column_names(spec: &Spec) -> impl Iterator<Item = &String> {
    let inputs = spec.written_inputs().map(|(_, input)| &input.name);
    inputs.chain(spec.tunables.iter().map(|tunable| &tunable.name))
}

/// `value`, or the nearest that is allowed.
fn cell(value: Option<Value>, allowed: Interval) -> Option<Word> {
    let value = value?;
    let ordinal = range::ordinal(value);
    let nearest = match allowed.holds(ordinal) {
        true => from_bits(value.ty(), value.word()),
        false => range::value(value.ty(), ordinal.clamp(allowed.least, allowed.greatest)),
    };
    Some(nearest.word())
}

/// For each column of a trace, the enum whose numbers it has.
pub fn column_enums(spec: &Spec) -> impl Iterator<Item = Option<&Arc<EnumType>>> {
    let of_inputs = spec.written_inputs().map(|(id, _)| spec.enum_of(id));
    of_inputs.chain(spec.tunables().map(|(id, _)| spec.enum_of_tunable(id)))
}

/// A time in seconds, in exact decimals and without the unit.
pub fn seconds(nanos: u64) -> String {
    Time::from_nanos(nanos).to_string().replace(" s", "")
}
