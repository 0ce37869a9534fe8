//! What is asked of a log: the inputs, where to look for each, and whether their times count.

use crate::value::Type;
use std::collections::HashMap;
use std::ops::Range;

/// One input that is wanted from a log.
#[derive(Clone, Debug)]
pub struct Request {
    pub(crate) input: String,
    pub(crate) ty: Type,
    /// A column, a field or `topic.field`.
    pub(crate) origin: String,
    pub(crate) basis: Basis,
    pub(crate) is_hex: bool,
    /// Another input's name differs only in case, so case must tell them apart.
    pub(crate) is_case_sensitive: bool,
}

/// Where the origin of a request comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Name,
    Preferred,
    Required,
}

impl Request {
    /// Asks for the column or the field that is named `input`. A value that `ty` does not hold is an error.
    pub fn new(input: &str, ty: Type) -> Self {
        let input = input.to_owned();
        Self { origin: input.clone(), input, ty, basis: Basis::Name, is_hex: false, is_case_sensitive: false }
    }

    /// Reads the input from `origin`: a column such as `alt [m]` or `@3`, or a field such as `imu[1].accel[2]`.
    pub fn from(self, origin: &str) -> Self {
        Self { origin: origin.to_owned(), basis: Basis::Required, ..self }
    }

    /// As [`Self::from`], but a single CSV file without `origin` may have a column of the input's own name.
    pub fn preferably_from(self, origin: &str) -> Self {
        Self { basis: Basis::Preferred, ..self.from(origin) }
    }

    /// Reads the CSV cells of an integer input as hexadecimal, also without `0x`.
    pub fn hex(self) -> Self {
        Self { is_hex: true, ..self }
    }
}

/// What a row of the log stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Each row is a step, in which every input has a value.
    Steps,
    /// Each row is an event, which has a time and the values of some inputs.
    Events {
        /// The shortest period of the work that you do between events, if you do any.
        period: Option<Period>,
    },
}

/// The time between two deadlines, which are the instants of your periodic work.
///
/// A clock that was set would cost years of deadlines. So where a sorted log has a gap that is longer than
/// [`Options::max_gap`](crate::Options::max_gap) and has too many of them, only one side of the gap is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    /// Its length.
    pub nanos: u64,
    /// False if the work may pause, so that a long gap may well be without deadlines.
    pub is_permanent: bool,
}

/// All that is asked of a log.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) requests: Vec<Request>,
    pub(crate) parameters: Vec<Request>,
    pub(crate) mode: Mode,
    /// The name of each tuple, with the numbers of its inputs.
    pub(crate) tuples: Vec<(String, Range<usize>)>,
}

impl Query {
    /// Asks for these inputs, which are numbered from 0 in this order.
    pub fn new(requests: impl IntoIterator<Item = Request>, mode: Mode) -> Self {
        let mut requests: Vec<Request> = requests.into_iter().collect();
        let mut spellings: HashMap<String, usize> = HashMap::new();
        for request in &requests {
            *spellings.entry(request.input.to_lowercase()).or_default() += 1;
        }
        for request in requests.iter_mut().filter(|request| request.basis == Basis::Name) {
            request.is_case_sensitive = spellings[&request.input.to_lowercase()] > 1;
        }
        Self { requests, parameters: Vec::new(), mode, tuples: Vec::new() }
    }

    /// Also asks for a parameter, which [`Log::next_change`](crate::Log::next_change) hands out. They are numbered from 0.
    ///
    /// Its origin is `parameters.NAME` in a ULog or DataFlash file, or a column of a single CSV file. Such a file need
    /// not have the column, and among events a row with values only for parameters is no event.
    pub fn parameter(mut self, request: Request) -> Self {
        self.parameters.push(request);
        self
    }

    /// Makes the inputs with these numbers a tuple, of which an event must have all values or none.
    pub fn tuple(mut self, name: &str, inputs: Range<usize>) -> Self {
        self.tuples.push((name.to_owned(), inputs));
        self
    }

    #[inline]
    pub(crate) fn is_timed(&self) -> bool {
        self.mode != Mode::Steps
    }
}

/// Each way to read `origin` as a topic, its instance and a field, since a file's name may hold points too.
pub fn qualified(origin: &str) -> impl Iterator<Item = (&str, u32, &str)> {
    origin.match_indices('.').map(|(point, _)| {
        let (topic, instance) = indexed(&origin[..point]).unwrap_or((&origin[..point], 0));
        (topic.trim_start_matches('/'), instance, &origin[point + 1..])
    })
}

/// The two parts of `name[3]`.
pub fn indexed(text: &str) -> Option<(&str, u32)> {
    let (name, index) = text.strip_suffix(']')?.rsplit_once('[')?;
    Some((name, index.parse().ok()?))
}
