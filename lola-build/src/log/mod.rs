//! Files in, events out. It knows nothing of a spec but its inputs, and whether it is timed.

mod bytes;
mod csv;
mod number;
mod options;
mod problem;
mod remarks;
mod time;
mod timeline;

pub use options::Options;
pub use remarks::Remark;
pub use time::Seconds;
pub use timeline::Arrival;

use crate::diagnostic::{Error, counted, quoted};
use crate::ir::{Spec, Word};
use problem::{Problem, Result};
use remarks::Remarks;
use std::path::Path;
use time::Nanos;
use timeline::Timeline;

/// Where a step or an instant is in the log.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// From 1. A deadline has 0.
    pub line: u64,
    /// For a spec that is not timed, its cell in the column of `--time`.
    pub time: String,
    /// For a timed one, its time since the start.
    pub nanos: u64,
}

pub enum Next {
    Row,
    /// A pipe has nothing yet. The next call waits for it.
    Stalled,
    End,
}

/// What a file holds for one moment.
pub struct Row {
    /// For each input.
    pub values: Vec<Option<Word>>,
    nanos: Nanos,
    pub place: Place,
}

pub struct Log<'a> {
    pub name: String,
    spec: &'a Spec,
    source: csv::Table<'a>,
    /// Only for a timed spec.
    timeline: Option<Timeline<'a>>,
    /// With `--hold`, each input's latest value.
    held: Option<Vec<Option<Word>>>,
    /// The rows that came before every input had a value, and the line of the first.
    incomplete: Option<(u64, u64)>,
    /// The latest row. It has every value unless the spec is timed, and then it has `arrival`.
    pub row: Row,
    pub arrival: Arrival,
}

impl<'a> Log<'a> {
    /// Reads up to the first row.
    pub fn open(path: &Path, spec: &'a Spec, options: &'a Options) -> std::result::Result<Self, Error> {
        if !spec.is_timed && options.start.is_some() {
            return Err(Error::environment("`--start` is for timed specs; drop it, or pass `--timed`"));
        }
        let wanted = csv::wanted(spec, &options.map, options.time.as_deref())?;
        let types: Vec<_> = spec.inputs().map(|(_, stream)| stream.ty).collect();
        let values = vec![None; types.len()];
        let path = Some(path).filter(|path| path.as_os_str() != "-");
        let name = path.map_or("standard input".to_owned(), |path| path.display().to_string());
        let source = bytes::Bytes::open(path).map_err(csv::unreadable).and_then(|bytes| {
            csv::Table::open(bytes, (wanted, types), spec.is_timed, options, Remarks::new(&name))
        });
        Ok(Self {
            source: source.map_err(|problem| Error::environment(problem.describe(&name)))?,
            name,
            spec,
            timeline: spec.is_timed.then(|| Timeline::new(options.start.as_deref())),
            held: options.hold.then(|| values.clone()),
            incomplete: None,
            row: Row { values, nanos: 0, place: Place::default() },
            arrival: Arrival::default(),
        })
    }

    #[inline]
    pub fn read(&mut self) -> std::result::Result<Next, Error> {
        self.next_row().map_err(|problem| Error::environment(problem.describe(&self.name)))
    }

    #[inline]
    fn next_row(&mut self) -> Result<Next> {
        loop {
            match self.source.read(&mut self.row)? {
                Next::Row if self.admits_row()? => return Ok(Next::Row),
                Next::Row => {}
                Next::Stalled => {
                    if let (Some(timeline), Some(_)) = (&mut self.timeline, self.source.wall_clock()) {
                        timeline.settle_start(self.source.notation())?;
                    }
                    return Ok(Next::Stalled);
                }
                Next::End => return self.check_end().map(|()| Next::End),
            }
        }
    }

    #[inline]
    fn admits_row(&mut self) -> Result<bool> {
        for (held, value) in self.held.iter_mut().flatten().zip(&mut self.row.values) {
            *held = value.or(*held);
            *value = *held;
        }
        if let Some(timeline) = &mut self.timeline {
            timeline.settle_start(self.source.notation())?;
            let arrival = timeline.arrival(self.row.nanos, &mut self.source.remarks);
            let arrival = arrival.map_err(|problem| problem.on_line(self.row.place.line))?;
            return Ok(arrival.map(|arrival| self.arrival = arrival).is_some());
        }
        if self.held.is_some() && self.row.values.contains(&None) {
            self.incomplete.get_or_insert((0, self.row.place.line)).0 += 1;
            return Ok(false);
        }
        if let Some((count, line)) = self.incomplete.take() {
            let rows = counted(count, "row");
            self.source
                .remarks
                .note(format!("passed over {rows} (first on line {line}), until every input had a value"));
        }
        Ok(true)
    }

    fn check_end(&self) -> Result<()> {
        let mut inputs = self.spec.inputs().zip(&self.row.values);
        if let Some(((_, input), _)) = inputs.find(|(_, value)| value.is_none() && self.incomplete.is_some())
        {
            let cause = format!("{} never has a value, so nothing was checked", quoted(&input.name));
            return Err(Problem::new(
                cause,
                "read it from elsewhere with `--map`, or take it out of the spec",
            ));
        }
        self.timeline.as_ref().map_or(Ok(()), Timeline::check_begun)
    }

    /// If events are timed by the wall clock and that has started, the time up to which all have been read.
    pub fn wall_clock(&mut self) -> Option<u64> {
        u64::try_from(self.source.wall_clock()? - self.timeline.as_ref()?.start?).ok()
    }

    /// On the wall clock, makes the next read wait no longer than until `nanos`.
    pub fn wake_at(&mut self, nanos: u64) {
        if let Some(start) = self.timeline.as_ref().and_then(|timeline| timeline.start) {
            self.source.wake_at(start + Nanos::from(nanos));
        }
    }

    /// The name of what [`Place::time`] holds, if it holds anything.
    pub fn time_name(&self) -> Option<&str> {
        self.source.time_name().filter(|_| !self.spec.is_timed)
    }

    /// The bytes read and the bytes in all, for a file.
    pub fn progress(&self) -> Option<(u64, u64)> {
        self.source.progress()
    }

    /// What the user should know about how the log was read, since the last call.
    #[inline]
    pub fn take_remarks(&mut self) -> Vec<Remark> {
        std::mem::take(&mut self.source.remarks.ready)
    }

    /// Call it once reading is over, for the last remarks.
    pub fn close(&mut self) {
        self.source.close();
    }
}
