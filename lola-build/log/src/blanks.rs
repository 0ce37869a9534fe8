//! Finds the inputs that are NaN or without a value throughout, on which no comparison can raise an alarm.

use crate::query::{Query, Request};
use crate::remarks::Remarks;
use crate::value::{Value, Word};

/// An input that has had no number so far.
struct Blank<'a> {
    input: usize,
    request: &'a Request,
    has_had_nan: bool,
}

/// The inputs that have had no number so far.
pub struct Blanks<'a> {
    blanks: Vec<Blank<'a>>,
    /// The blank inputs that the user has been warned of.
    known: Vec<usize>,
    has_rows: bool,
}

impl<'a> Blanks<'a> {
    /// `known` are the inputs that the user has already been warned of.
    pub fn new(requests: &'a [Request], known: &[usize]) -> Self {
        let others = requests.iter().enumerate().filter(|(input, _)| !known.contains(input));
        let blanks = others.map(|(input, request)| Blank { input, request, has_had_nan: false });
        Self { blanks: blanks.collect(), known: known.to_vec(), has_rows: false }
    }

    pub fn inputs(&self) -> Vec<usize> {
        let mut inputs = Vec::from_iter(self.blanks.iter().map(|blank| blank.input));
        inputs.extend(&self.known);
        inputs.sort_unstable();
        inputs
    }

    #[inline]
    pub fn add(&mut self, values: &[Option<Word>]) {
        if !self.blanks.is_empty() {
            self.look_for_numbers(values);
        }
    }

    #[inline(never)]
    fn look_for_numbers(&mut self, values: &[Option<Word>]) {
        self.has_rows = true;
        self.blanks.retain_mut(|blank| {
            let Some(word) = values[blank.input] else { return true };
            blank.has_had_nan = Value::of_word(blank.request.ty, word).is_nan();
            blank.has_had_nan
        });
    }

    /// Warns of the inputs that are still blank at the end of the run.
    pub fn warn(&mut self, query: &Query, remarks: &mut Remarks) {
        let blanks = std::mem::take(&mut self.blanks);
        self.known.extend(blanks.iter().map(|blank| blank.input));
        let are_alike =
            |a: &Blank, b: &Blank| a.has_had_nan == b.has_had_nan && query.are_neighbours(a.input, b.input);
        for alike in blanks.chunk_by(are_alike).filter(|_| self.has_rows) {
            let input = query.describe(alike[0].input, alike[alike.len() - 1].input);
            remarks.warn(if alike[0].has_had_nan {
                format!("{input} is NaN throughout, so every comparison with it but `!=` is false")
            } else {
                format!("{input} is empty throughout, so it never has a value")
            });
        }
    }
}
