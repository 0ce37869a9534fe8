//! What is asked of a log: the inputs, where to look for each, and whether their times count.

use crate::enumeration::Enumeration;
use crate::error::Error;
use crate::part::Part;
use crate::source::{alternatives, arrival_of};
use crate::value::Type;
use crate::wording::{option_value, shown};
use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

/// One input that is wanted from a log.
#[derive(Clone, Debug)]
pub struct Request {
    pub(crate) input: String,
    pub(crate) ty: Type,
    /// A column, a field or `topic.field`.
    pub(crate) origin: String,
    /// The sources in an origin such as `old.x | new.x`. Any other origin has none.
    pub(crate) alternatives: Vec<String>,
    /// The number of the tuple that it is a field of.
    tuple: Option<usize>,
    pub(crate) basis: Basis,
    pub(crate) is_hex: bool,
    /// Another input's name differs only in case, so case must tell them apart.
    pub(crate) is_case_sensitive: bool,
    pub(crate) part: Part,
    pub(crate) enumeration: Option<Arc<Enumeration>>,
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
        Self {
            origin: input.clone(),
            input,
            ty,
            alternatives: Vec::new(),
            tuple: None,
            basis: Basis::Name,
            is_hex: false,
            is_case_sensitive: false,
            part: Part::default(),
            enumeration: None,
        }
    }

    /// Reads the input from `origin`: a column such as `alt [m]` or `@3`, or a field such as `imu[1].accel[2]`.
    ///
    /// Of several, as in `old.x | new.x`, the first that the log has is read. `arrival(topic)` is true at each message.
    pub fn from(self, origin: &str) -> Self {
        let alternatives = match alternatives(origin)[..] {
            [_] => Vec::new(),
            ref several => several.iter().map(|&source| source.to_owned()).collect(),
        };
        Self { origin: origin.to_owned(), alternatives, basis: Basis::Required, ..self }
    }

    /// As [`Self::from`], but a single CSV file without `origin` may have a column of the input's own name.
    pub fn preferably_from(self, origin: &str) -> Self {
        Self { basis: Basis::Preferred, ..self.from(origin) }
    }

    /// Reads the CSV cells of an integer input as hexadecimal, also without `0x`.
    pub fn hex(self) -> Self {
        Self { is_hex: true, ..self }
    }

    /// Makes the input an enum. Its type must hold the number of each variant.
    pub fn of_enum(self, enumeration: Arc<Enumeration>) -> Self {
        Self { enumeration: Some(enumeration), ..self }
    }

    /// Says that the input is a part of `whole`, as `cells[3]` is of `cells`, and that its origin ends in the same way.
    /// `lengths` has the length of the array for each index after `whole`.
    ///
    /// A shorter array in the log is then an error, and a longer one gets a note. If the input's name does not start with
    /// `whole` or has more indices, nothing changes.
    pub fn part_of(self, whole: &str, lengths: &[u32]) -> Self {
        Self { part: Part::new(&self.input, whole, lengths).unwrap_or_default(), ..self }
    }

    /// Where to look for the input, in order. The whole origin comes first, since the name of a column may hold a `|`.
    pub(crate) fn sources(&self) -> impl Iterator<Item = &str> + Clone {
        std::iter::once(&self.origin).chain(&self.alternatives).map(String::as_str)
    }

    /// The topics whose mere messages the input stands for.
    pub(crate) fn arrivals(&self) -> impl Iterator<Item = &str> {
        self.sources().skip(usize::from(!self.alternatives.is_empty())).filter_map(arrival_of)
    }

    /// Whether both are fields of a tuple with several sources, so that they must be read from the same one.
    pub(crate) fn shares_sources_with(&self, other: &Self) -> bool {
        self.tuple.is_some()
            && self.tuple == other.tuple
            && !self.alternatives.is_empty()
            && self.alternatives.len() == other.alternatives.len()
    }

    /// The input and the source to name so that it is read from `source`. For a part, those are the wholes if they can be.
    pub(crate) fn binding<'a>(&'a self, source: &'a str) -> (&'a str, &'a str) {
        self.part.whole_in(&self.input).zip(self.part.whole_in(source)).unwrap_or((&self.input, source))
    }

    /// The option that reads the input from `source`, in backticks.
    pub(crate) fn map_option(&self, source: &str) -> String {
        let (input, source) = self.binding(source);
        format!("`--map {}={}`", option_value(input), option_value(source))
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
    /// Its origin is `parameters.NAME` in a ULog, DataFlash or MAVLink log, or a column of a single CSV file. Such a file need
    /// not have the column, and among events a row with values only for parameters is no event.
    pub fn parameter(mut self, request: Request) -> Self {
        self.parameters.push(request);
        self
    }

    /// Makes the inputs with these numbers a tuple, an array or a struct, of which an event must have all values or none.
    pub fn tuple(mut self, name: &str, inputs: Range<usize>) -> Self {
        for request in self.requests.get_mut(inputs.clone()).into_iter().flatten() {
            request.tuple = Some(self.tuples.len());
        }
        self.tuples.push((name.to_owned(), inputs));
        self
    }

    /// Refuses an arrival that is no Bool, or that stands in for a field's value.
    pub(crate) fn check(&self) -> Result<(), Error> {
        for request in self.requests.iter().filter(|request| request.arrivals().next().is_some()) {
            let input = shown(&request.input);
            if request.ty != Type::Bool {
                return Err(Error::new(format!(
                    "the input {input} is {}, but an `arrival` has no value other than `true`\n  help: declare it as Bool",
                    request.ty
                )));
            } else if request.arrivals().count() < request.alternatives.len() {
                return Err(Error::new(format!(
                    "the input {input} has an `arrival` and a field as its sources\n  help: make them two inputs"
                )));
            }
        }
        Ok(())
    }

    /// This query with a further request for each alternative of an input. Those follow the inputs, and are in their order.
    pub(crate) fn with_each_alternative(&self) -> Cow<'_, Self> {
        let mut query = Cow::Borrowed(self);
        for request in &self.requests {
            for source in &request.alternatives {
                let mut single =
                    Request { origin: source.clone(), alternatives: Vec::new(), ..request.clone() };
                // One source may name the whole of an array, and another each of its elements.
                if !source.ends_with(&single.part.path) {
                    single.part = Part::default();
                }
                query.to_mut().requests.push(single);
            }
        }
        query
    }

    /// Whether the input `later` comes right after `earlier` in one tuple, so that one remark can speak of both.
    pub(crate) fn are_neighbours(&self, earlier: usize, later: usize) -> bool {
        earlier + 1 == later
            && self.tuples.iter().any(|(_, inputs)| inputs.contains(&earlier) && inputs.contains(&later))
    }

    /// ``the input `x` ``, or for neighbours ``each input from `q[0]` to `q[3]` ``.
    pub(crate) fn describe(&self, first: usize, last: usize) -> String {
        let [from, to] = [first, last].map(|input| shown(&self.requests[input].input));
        if first == last { format!("the input {from}") } else { format!("each input from {from} to {to}") }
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
