//! The inputs of a finite run.

use crate::ir::{Spec, StreamId, Type, Value};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;

/// One stream's values, as their bits. A million [`Value`]s would take four times the room.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub ty: Type,
    bits: Vec<u64>,
}

impl Column {
    pub fn zeros(ty: Type, steps: usize) -> Self {
        Self { ty, bits: vec![0; steps] }
    }

    pub fn get(&self, position: usize) -> Value {
        from_bits(self.ty, self.bits[position])
    }

    pub fn set(&mut self, position: usize, value: Value) {
        self.bits[position] = value.bits() as u64;
    }
}

/// Reads as many low bits as `ty` has. Every NaN becomes the one that a CSV file can name.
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

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub steps: usize,
    /// One for each input.
    pub columns: BTreeMap<StreamId, Column>,
}

impl Trace {
    /// Asks `value` for each input in turn, at each position from the first to the last.
    pub fn from_fn(spec: &Spec, steps: usize, mut value: impl FnMut(StreamId, usize) -> Value) -> Self {
        let columns = spec.inputs().map(|(id, input)| {
            (
                id,
                Column {
                    ty: input.ty,
                    bits: (0..steps).map(|position| value(id, position).bits() as u64).collect(),
                },
            )
        });
        Self { steps, columns: columns.collect() }
    }

    /// The inputs at `position`, in the order of their declarations.
    pub fn row(&self, position: usize) -> Vec<Value> {
        self.columns.values().map(|column| column.get(position)).collect()
    }

    pub fn without(&self, positions: Range<usize>) -> Self {
        let mut rest = self.clone();
        rest.steps -= positions.len();
        rest.columns.values_mut().for_each(|column| _ = column.bits.drain(positions.clone()));
        rest
    }

    /// Names and values hold no commas or quotes, so nothing needs escaping. A spec without inputs
    /// gets a column of positions, as CSV has no empty rows.
    pub fn write_csv(&self, spec: &Spec, mut out: impl Write) -> io::Result<()> {
        if self.columns.is_empty() {
            writeln!(out, "position")?;
            (0..self.steps).try_for_each(|position| writeln!(out, "{position}"))?;
            return out.flush();
        }
        let names: Vec<&str> = self.columns.keys().map(|&id| spec[id].name.as_str()).collect();
        writeln!(out, "{}", names.join(","))?;
        for position in 0..self.steps {
            let cells: Vec<String> = self.row(position).iter().map(Value::to_string).collect();
            writeln!(out, "{}", cells.join(","))?;
        }
        out.flush()
    }
}
