//! Reads the lines of a test. None of its words is reserved: each counts only where no name can stand.

use super::block::share_a_line;
use super::tree::{Assignment, Subject, TestLine, TestLineKind, Times};
use crate::diagnostic::{Diagnosed, Diagnostic, Fix, Source, Span, closest, quoted};
use crate::syntax::grammar::{Grammar, Rule};
use crate::syntax::nesting::Nesting;
use crate::syntax::piece::Piece;
use crate::syntax::reader::PairReader;
use crate::syntax::token::{Token, TokenKind, is_keyword};
use crate::syntax::{Expr, Text, literal, quantity, split, unexpected};
use pest::Parser;

/// The words that start a line.
pub const KEYWORDS: [&str; 7] = ["at", "every", "expect", "only", "until", "set", "log"];

const AT: &str = "write `at 1s: speed = 3.0, armed = true`";
const EVERY: &str = "write `every 100ms from 0s to 5s: speed = 3.0`";
const EXPECT: &str = "write `expect NAME at T`, `expect NAME from T to U`, `expect fault STREAM at T` or `expect STREAM == VALUE at T`";

pub struct LineReader<'a> {
    source: &'a Source,
    tokens: &'a [Token<'a>],
    /// How many of `tokens` are read.
    place: usize,
    /// How to write the current line.
    form: &'static str,
}

/// Text in quotes. A test changes no warning, so an unknown escape gets none.
pub fn text(message: Token) -> Text {
    Text { value: literal::text(message.text, message.span, &mut Vec::new()), span: message.span }
}

impl<'a> LineReader<'a> {
    pub fn new(source: &'a Source, tokens: &'a [Token<'a>]) -> Self {
        Self { source, tokens, place: 0, form: "" }
    }

    pub fn is_done(&self) -> bool {
        self.place == self.tokens.len()
    }

    /// After an error, the next line is the first that is indented no further. It may start with a misspelt word.
    pub fn line(&mut self) -> Diagnosed<TestLine> {
        let start = self.place;
        self.read_line().inspect_err(|_| {
            let source = self.source;
            let indent = |token: Token| token.span.start - source.line_span(token.span.start).start;
            let own_indent = indent(self.tokens[start]);
            let starts_a_line = |&place: &usize| {
                let [previous, token] = [self.tokens[place - 1], self.tokens[place]];
                !share_a_line(source, previous, token)
                    && token.kind == TokenKind::Word
                    && indent(token) <= own_indent
            };
            self.place = (self.place + 1..self.tokens.len()).find(starts_a_line).unwrap_or(self.tokens.len());
            self.form = "";
        })
    }

    fn read_line(&mut self) -> Diagnosed<TestLine> {
        let keyword = self.tokens[self.place];
        let (form, read): (_, fn(&mut Self) -> Diagnosed<TestLineKind>) = match keyword.text {
            "at" => (AT, Self::at),
            "every" => (EVERY, Self::every),
            "expect" => (EXPECT, Self::expect),
            "only" => ("write `only NAME, NAME`", Self::only),
            "until" => ("write `until 10s`", |reader| Ok(TestLineKind::Until(reader.time()?))),
            "set" => ("write `set limit = 10`", Self::set),
            "log" => ("write `log \"flight.csv\"`", Self::log),
            _ => return self.unknown_line(keyword).into(),
        };
        self.form = form;
        self.place += 1;
        let kind = read(self)?;
        Ok(TestLine { kind, span: keyword.span.to(self.tokens[self.place - 1].span) })
    }

    fn unknown_line(&self, found: Token) -> Diagnostic {
        let follows_a_number =
            self.place > 0 && self.tokens[self.place - 1].text.starts_with(|c: char| c.is_ascii_digit());
        let message = format!("expected the next line of the test, found {}", quoted(found.text));
        let error = Diagnostic::error(found.span, message);
        split::malformed(found).unwrap_or_else(|| match found.text {
            ";" => error.help("the lines of a test need no `;`; remove it").fix(Fix::replace(found.span, "")),
            unit if follows_a_number && quantity::is_unit(unit) => {
                let gap = Span::new(self.tokens[self.place - 1].span.end, found.span.start);
                error
                    .help("a unit follows its number without a space, as in `500ms`")
                    .fix(Fix::replace(gap, ""))
            }
            word => error.did_you_mean_or(word, closest(word, KEYWORDS), || match self.form {
                "" => {
                    "a line starts with `at`, `every`, `expect`, `only`, `until`, `set` or `log`".to_owned()
                }
                form => form.to_owned(),
            }),
        })
    }

    fn at(&mut self) -> Diagnosed<TestLineKind> {
        let time = self.time()?;
        Ok(TestLineKind::At(time, self.values_of_event()?))
    }

    fn every(&mut self) -> Diagnosed<TestLineKind> {
        let period = self.parsed(Rule::expression, "a period")?;
        self.require("from")?;
        let times = self.span_of_time()?;
        Ok(TestLineKind::Every { period, times, assignments: self.values_of_event()? })
    }

    fn values_of_event(&mut self) -> Diagnosed<Vec<Assignment>> {
        if self.take(":") { self.list(|reader| reader.assignment("an input")) } else { Ok(Vec::new()) }
    }

    fn expect(&mut self) -> Diagnosed<TestLineKind> {
        let is_time_word = |ahead| matches!(self.ahead(ahead), "at" | "from");
        let names_a_stream =
            self.tokens.get(self.place + 1).is_some_and(|next| next.kind != TokenKind::Symbol);
        if self.ahead(0) == "fault" && names_a_stream && (!is_time_word(1) || is_time_word(2)) {
            self.place += 1;
            let stream = self.subject("a stream")?;
            return Ok(TestLineKind::ExpectFault(stream, self.times()?));
        }
        let start = self.place;
        let alarm = self.subject("a trigger or a stream")?;
        if alarm.is_quoted || !matches!(self.ahead(0), "=" | "." | "[") {
            return Ok(TestLineKind::ExpectAlarm(alarm, self.times()?));
        }
        self.place = start;
        let target = self.parsed(Rule::operand, "a stream")?;
        if !self.take("=") {
            return self.unexpected("`==`").into();
        }
        // As in an expression, one `=` compares too.
        let is_doubled = self.source.text()[self.tokens[self.place - 1].span.start..].starts_with("==");
        self.place += usize::from(is_doubled);
        let value = self.parsed(Rule::expression, "a value")?;
        self.require("at")?;
        Ok(TestLineKind::ExpectValue(Assignment { target, value }, self.time()?))
    }

    fn only(&mut self) -> Diagnosed<TestLineKind> {
        Ok(TestLineKind::Only(self.list(|reader| reader.subject("a trigger"))?))
    }

    fn set(&mut self) -> Diagnosed<TestLineKind> {
        let assignment = self.assignment("a parameter")?;
        let from = self.take("from").then(|| self.time()).transpose()?;
        Ok(TestLineKind::Set(assignment, from))
    }

    fn log(&mut self) -> Diagnosed<TestLineKind> {
        let file = self.tokens.get(self.place).filter(|file| file.kind == TokenKind::Message);
        let file = *file.ok_or_else(|| self.unexpected("a file in quotes"))?;
        self.place += 1;
        Ok(TestLineKind::Log(text(file)))
    }

    fn assignment(&mut self, what: &str) -> Diagnosed<Assignment> {
        let target = self.parsed(Rule::operand, what)?;
        self.require("=")?;
        Ok(Assignment { target, value: self.parsed(Rule::expression, "a value")? })
    }

    fn subject(&mut self, what: &str) -> Diagnosed<Subject> {
        let (name, is_quoted) = match self.tokens.get(self.place) {
            Some(&token) if token.kind == TokenKind::Message => (text(token), true),
            Some(token) if token.kind == TokenKind::Word && !is_keyword(token.text) => {
                (Text { value: token.text.to_owned(), span: token.span }, false)
            }
            _ => return self.unexpected(what).into(),
        };
        self.place += 1;
        let mut key = Vec::new();
        if self.take("(") {
            key = self.list(|reader| reader.parsed(Rule::expression, "a value"))?;
            self.require(")")?;
        }
        Ok(Subject { name, is_quoted, key })
    }

    fn times(&mut self) -> Diagnosed<Times> {
        if self.take("at") {
            Ok(Times { first: self.time()?, last: None })
        } else if self.take("from") {
            self.span_of_time()
        } else {
            self.unexpected("`at` or `from`").into()
        }
    }

    /// What follows `from`.
    fn span_of_time(&mut self) -> Diagnosed<Times> {
        let first = self.time()?;
        self.require("to")?;
        Ok(Times { first, last: Some(self.time()?) })
    }

    fn time(&mut self) -> Diagnosed<Expr> {
        self.parsed(Rule::expression, "a time")
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Diagnosed<T>) -> Diagnosed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reads as many tokens as the grammar takes for an expression or an operand.
    fn parsed(&mut self, rule: Rule, what: &str) -> Diagnosed<Expr> {
        let Some(piece) = self.next_piece()? else { return self.unexpected(what).into() };
        let mut pairs = Grammar::parse(rule, &piece.text).map_err(|error| {
            let start = self.place;
            self.skip_to(unexpected::position(&piece, &error));
            match self.place - start {
                0 => self.unexpected(what),
                _ => self.unexpected(&unexpected::expectation(&error)),
            }
        })?;
        let pair = pairs.next().ok_or_else(|| self.unexpected(what))?;
        self.skip_to(piece.locate(pair.as_span().end()));
        let mut warnings = Vec::new();
        let mut reader = PairReader::new(&piece, &mut warnings);
        if rule == Rule::operand { reader.operand(pair) } else { reader.expression(pair) }
    }

    /// Takes the tokens that start before the byte at `offset`.
    fn skip_to(&mut self, offset: usize) {
        self.place += self.tokens[self.place..].partition_point(|token| token.span.start < offset);
    }

    /// The tokens that the next expression could have, if there are any. A long line so takes linear time.
    fn next_piece(&self) -> Diagnosed<Option<Piece>> {
        let Some(first) = self.tokens.get(self.place) else { return Ok(None) };
        let mut piece = Piece::starting_at(first.span.start);
        let mut nesting = Nesting::default();
        let mut follows_an_operand = false;
        for &token in &self.tokens[self.place..] {
            let is_own_word = KEYWORDS.contains(&token.text) || matches!(token.text, "from" | "to");
            if nesting.brackets() == 0
                && (matches!(token.text, "," | ":") || (is_own_word && follows_an_operand))
            {
                break;
            }
            if let Some(error) = split::malformed(token).or_else(|| nesting.enter(token)) {
                return error.into();
            }
            follows_an_operand = token.kind == TokenKind::Word || matches!(token.text, ")" | "]" | "}");
            piece.push(token);
        }
        Ok(Some(piece))
    }

    fn ahead(&self, count: usize) -> &str {
        self.tokens.get(self.place + count).map_or("", |token| token.text)
    }

    fn take(&mut self, word: &str) -> bool {
        let is_next = self.ahead(0) == word;
        self.place += usize::from(is_next);
        is_next
    }

    fn require(&mut self, word: &str) -> Diagnosed<()> {
        if self.take(word) { Ok(()) } else { self.unexpected(&quoted(word)).into() }
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let Some(&found) = self.tokens.get(self.place) else {
            let last = self.tokens[self.place - 1].span;
            let message = format!("expected {expected} after {}", quoted(self.source.slice(last)));
            return Diagnostic::error(last, message).help(self.form);
        };
        let message = format!("expected {expected}, found {}", quoted(found.text));
        split::malformed(found).unwrap_or_else(|| Diagnostic::error(found.span, message).help(self.form))
    }
}
