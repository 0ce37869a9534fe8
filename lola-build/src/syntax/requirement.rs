//! Builds a requirement, and refuses clauses that are missing, repeated or out of order.

use super::declaration::empty_clause;
use super::grammar::Rule;
use super::reader::PairReader;
use super::tree::{Clause, ClauseKind, Keyword, Stream, Timing};
use crate::diagnostic::{Diagnosed, Diagnostic};
use pest::iterators::Pair;

impl Timing {
    const ALL: [Self; 5] = [Self::While, Self::Upon, Self::Within, Self::For, Self::Until];

    pub fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|timing| timing.word() == word)
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::While => "while",
            Self::Upon => "upon",
            Self::Within => "within",
            Self::For => "for",
            Self::Until => "until",
        }
    }

    /// Its place among the clauses. Those that share one exclude each other.
    fn place(self) -> usize {
        match self {
            Self::While => 0,
            Self::Upon => 1,
            Self::Within | Self::For | Self::Until => 2,
        }
    }
}

impl PairReader<'_> {
    pub fn requirement(&mut self, pair: Pair<Rule>) -> Diagnosed<Stream> {
        let stream = self.stream(Keyword::Require, pair)?;
        let timings = stream.clauses.iter().filter_map(|clause| match clause.kind {
            ClauseKind::Timing(timing) => Some((timing, clause)),
            _ => None,
        });
        let timings: Vec<(Timing, &Clause)> = timings.collect();
        for (&(earlier, _), &(later, clause)) in timings.iter().zip(timings.iter().skip(1)) {
            if earlier.place() >= later.place() {
                return cannot_follow(earlier, later, clause).into();
            }
        }
        let has_upon = timings.iter().any(|&(timing, _)| timing == Timing::Upon);
        match timings.last() {
            Some(&(last, clause)) if last != Timing::While && !has_upon => lacks_upon(last, clause).into(),
            _ => Ok(stream),
        }
    }

    pub fn timing(&mut self, pair: Pair<Rule>) -> Diagnosed<Clause> {
        let word = self.child(&pair, Rule::timing_word)?;
        let timing = Timing::named(word.as_str()).ok_or_else(|| self.incomplete())?;
        let operand = self.expression(self.child(&pair, Rule::expression)?)?;
        Ok(Clause { filter: Some(operand), ..empty_clause(ClauseKind::Timing(timing), self.span(&pair)) })
    }
}

fn cannot_follow(earlier: Timing, later: Timing, clause: &Clause) -> Diagnostic {
    let error = |message: String| Diagnostic::error(clause.span, message);
    if earlier.place() > later.place() {
        error(format!("`{}` must stand before `{}`", later.word(), earlier.word()))
            .help("the order is `while`, then `upon`, and then one of `within`, `for` and `until`")
    } else if matches!(later, Timing::While | Timing::Upon) {
        error(format!("a requirement has only one `{}`", later.word()))
            .help("join the conditions with `&&` or `||`")
    } else {
        error("a requirement has only one of `within`, `for` and `until`".into())
            .help("write a requirement for each")
    }
}

fn lacks_upon(timing: Timing, clause: &Clause) -> Diagnostic {
    let word = timing.word();
    Diagnostic::error(clause.span, format!("`{word}` needs an `upon` before it, to say when it starts"))
        .help(format!("write `upon cause {word} …`, or `upon true {word} …` to start where the scope does"))
}
