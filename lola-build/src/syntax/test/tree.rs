//! A test as it was written.

use crate::diagnostic::Span;
use crate::syntax::{Expr, Text};

#[derive(Debug)]
pub struct Test {
    pub name: Text,
    /// The `///` lines before it, without those marks.
    pub description: Option<String>,
    /// The lines without a syntax error.
    pub lines: Vec<TestLine>,
    /// From `test` to the closing brace.
    pub span: Span,
    /// It has a syntax error, which is reported.
    pub is_broken: bool,
}

#[derive(Debug)]
pub struct TestLine {
    pub kind: TestLineKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum TestLineKind {
    /// `at T: …`.
    At(Expr, Vec<Assignment>),
    /// `every period from T to U: …`.
    Every {
        period: Expr,
        times: Times,
        assignments: Vec<Assignment>,
    },
    ExpectAlarm(Subject, Times),
    ExpectFault(Subject, Times),
    /// `expect stream == value at T`.
    ExpectValue(Assignment, Expr),
    Only(Vec<Subject>),
    Until(Expr),
    /// `set parameter = value`, and the time after `from`.
    Set(Assignment, Option<Expr>),
    Log(Text),
}

/// A stream, a parameter or a part of one, and a value for it.
#[derive(Debug)]
pub struct Assignment {
    pub target: Expr,
    pub value: Expr,
}

/// `at first`, or `from first to last`.
#[derive(Debug)]
pub struct Times {
    pub first: Expr,
    pub last: Option<Expr>,
}

/// What raises an alarm or has a fault.
#[derive(Debug)]
pub struct Subject {
    /// A name, such as `too_hot` or `trigger#3`, or an id or a message.
    pub name: Text,
    pub is_quoted: bool,
    /// The parameters of one instance, in brackets after the name.
    pub key: Vec<Expr>,
}

impl TestLineKind {
    pub fn assignments(&self) -> &[Assignment] {
        match self {
            Self::At(_, assignments) | Self::Every { assignments, .. } => assignments,
            Self::ExpectValue(assignment, _) | Self::Set(assignment, _) => std::slice::from_ref(assignment),
            Self::ExpectAlarm(..) | Self::ExpectFault(..) | Self::Only(_) | Self::Until(_) | Self::Log(_) => {
                &[]
            }
        }
    }

    pub fn subjects(&self) -> &[Subject] {
        match self {
            Self::ExpectAlarm(subject, _) | Self::ExpectFault(subject, _) => std::slice::from_ref(subject),
            Self::Only(subjects) => subjects,
            _ => &[],
        }
    }

    /// Its times, targets, values and keys.
    pub fn expressions(&self) -> Vec<&Expr> {
        let mut all: Vec<&Expr> = match self {
            Self::At(time, _) | Self::ExpectValue(_, time) | Self::Until(time) => vec![time],
            Self::Every { period, times, .. } => {
                [period, &times.first].into_iter().chain(&times.last).collect()
            }
            Self::ExpectAlarm(_, times) | Self::ExpectFault(_, times) => {
                [&times.first].into_iter().chain(&times.last).collect()
            }
            Self::Set(_, from) => from.iter().collect(),
            Self::Only(_) | Self::Log(_) => Vec::new(),
        };
        all.extend(self.assignments().iter().flat_map(|each| [&each.target, &each.value]));
        all.extend(self.subjects().iter().flat_map(|subject| &subject.key));
        all
    }
}
