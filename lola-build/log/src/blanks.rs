//! Finds the inputs that are NaN or without a value throughout, on which no comparison can raise an alarm.

use crate::query::Request;
use crate::remarks::Remarks;
use crate::value::{Value, Word};
use crate::wording::shown;

/// An input that has had no number so far.
struct Blank<'a> {
    input: usize,
    request: &'a Request,
    has_had_nan: bool,
}

/// The inputs that have had no number so far.
pub struct Blanks<'a> {
    blanks: Vec<Blank<'a>>,
    has_rows: bool,
}

impl<'a> Blanks<'a> {
    /// `known` are the inputs that the user has already been warned of.
    pub fn new(requests: &'a [Request], known: &[usize]) -> Self {
        let others = requests.iter().enumerate().filter(|(input, _)| !known.contains(input));
        let blanks = others.map(|(input, request)| Blank { input, request, has_had_nan: false });
        Self { blanks: blanks.collect(), has_rows: false }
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
    pub fn warn(&mut self, remarks: &mut Remarks) {
        for blank in self.blanks.drain(..).filter(|_| self.has_rows) {
            let input = shown(&blank.request.input);
            remarks.warn(if blank.has_had_nan {
                format!("the input {input} is NaN throughout, so every comparison with it but `!=` is false")
            } else {
                format!("the input {input} is empty throughout, so it never has a value")
            });
        }
    }
}
