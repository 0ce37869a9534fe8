//! The parts of a requirement: `[scope] [condition] component shall [timing] satisfy response`.

use super::expression::{Dialect, Expr, Logic, Parser};
use super::project::Requirement;
use super::token::{Cursor, TokenKind, unquoted};
use crate::diagnostic::quoted;
use serde_json::Value as Json;

const EARLY_FORMULA: &str = "Its formula is from an early version of FRET, in which a condition could ask at each step. Today's meaning of the sentence was taken.";

#[derive(Debug, PartialEq)]
pub struct Sentence {
    pub scope: Option<(Scope, Expr)>,
    pub condition: Option<(Trigger, Expr)>,
    pub timing: Timing,
    pub response: Expr,
}

/// How the steps that a requirement speaks of follow from a mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    In,
    NotIn,
    Before,
    After,
    OnlyIn,
    OnlyBefore,
    OnlyAfter,
}

/// Where a condition asks for the response.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    /// Where it becomes true: `upon`, `when`, `if`, `where` and `unless`.
    Rising,
    /// Wherever it is true: `whenever`.
    Holding,
}

#[derive(Debug, PartialEq)]
pub enum Timing {
    Immediately,
    Next,
    Always,
    Never,
    Eventually,
    Finally,
    Within(u32),
    For(u32),
    After(u32),
    Until(Expr),
    Before(Expr),
}

/// What could be made of a requirement's text.
pub struct Reading {
    /// Empty if the requirement names none.
    pub component: String,
    pub sentence: Result<Sentence, String>,
    pub doubts: Vec<String>,
}

impl Reading {
    /// Reads the sentence. Where that fails, the parts that FRET stored with it stand in.
    pub fn of(requirement: &Requirement) -> Self {
        let text = requirement.sentence.strip_suffix('.').unwrap_or(&requirement.sentence);
        let parser = Parser::new(text, Dialect::Fretish);
        let mut reader = Reader { parser, component: None, doubts: Vec::new() };
        let written = reader.sentence();
        let mut doubts = reader.doubts;
        let sentence = match (written, stored(&requirement.semantics)) {
            (Ok(written), Some(stored)) if written != stored => {
                doubts.push(
                    "The meaning that FRET stored is not that of the sentence. The sentence was taken."
                        .into(),
                );
                Ok(written)
            }
            (Err(reason), Some(stored)) => {
                doubts.push(format!("The meaning that FRET stored was taken, because {reason}."));
                Ok(stored)
            }
            (written, _) => written,
        };
        // Only the earliest exports store parts without a `type`.
        let is_early =
            requirement.semantics.get("timing").is_some() && requirement.semantics.get("type").is_none();
        if is_early && requirement.semantics.get("ptExpanded").is_some() {
            doubts.push(EARLY_FORMULA.to_owned());
        }
        let component = reader
            .component
            .or_else(|| requirement.semantics["component_name"].as_str().map(unquoted))
            .or_else(|| word_before_shall(text));
        Self { component: component.unwrap_or_default(), sentence, doubts }
    }
}

impl Sentence {
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let stop = match &self.timing {
            Timing::Until(stop) | Timing::Before(stop) => Some(stop),
            _ => None,
        };
        let mode = self.scope.as_ref().map(|(_, mode)| mode);
        let condition = self.condition.as_ref().map(|(_, condition)| condition);
        [mode, condition, stop, Some(&self.response)].into_iter().flatten()
    }
}

/// The likely component of a sentence that cannot be read.
fn word_before_shall(text: &str) -> Option<String> {
    let mut cursor = Cursor::new(text);
    while cursor.peek(0).is_some() {
        match cursor.name("a component") {
            Ok(name) if cursor.sees("shall") => return Some(name),
            Ok(_) => {}
            Err(_) => cursor.advance(),
        }
    }
    None
}

struct Reader<'a> {
    parser: Parser<'a>,
    component: Option<String>,
    doubts: Vec<String>,
}

impl<'a> Reader<'a> {
    fn cursor(&mut self) -> &mut Cursor<'a> {
        &mut self.parser.cursor
    }

    fn sentence(&mut self) -> Result<Sentence, String> {
        match self.cursor().peek(0) {
            None => return Err("it has no sentence".into()),
            Some(token) if token.kind == TokenKind::Quoted && self.cursor().peek(1).is_none() => {
                return Err("it is free text in quotes, to which FRET gives no formula".into());
            }
            Some(_) => {}
        }
        self.parts().map_err(|cause| match cause.starts_with("expected") {
            true => format!("the sentence is not FRETish: {cause}"),
            false => cause,
        })
    }

    fn parts(&mut self) -> Result<Sentence, String> {
        let scope = self.scope()?;
        self.cursor().take(",");
        let condition = self.condition()?;
        let is_inverted = self.cursor().take("shall");
        self.cursor().take("the");
        let component = self.cursor().name("a component")?;
        if !is_inverted {
            self.cursor().expect("shall")?;
        }
        self.component = Some(component);
        self.cursor().take(",");
        if self.cursor().sees("with probability") {
            return Err("it states a probability, which no single run can violate".into());
        }
        let timing = self.timing()?;
        self.cursor().take(",");
        self.cursor().expect("satisfy")?;
        let response = self.parser.expression()?;
        self.cursor().expect_end()?;
        if self.parser.has_inner_if {
            self.doubts.push("FRET reads `a & if b then c` as `(a & b) => c`, and so does this spec.".into());
        }
        Ok(Sentence { scope, condition, timing, response })
    }

    fn scope(&mut self) -> Result<Option<(Scope, Expr)>, String> {
        const IN: [&str; 4] = ["in", "during", "when in", "if in"];
        let cursor = self.cursor();
        if cursor.take_any(&["when not in", "if not in", "unless in"]) {
            return Ok(Some((Scope::NotIn, self.mode()?)));
        }
        let is_only = cursor.take("only");
        let is_except = !is_only && cursor.take("except");
        let inside = match (is_only, is_except) {
            (true, _) => Scope::OnlyIn,
            (_, true) => Scope::NotIn,
            _ => Scope::In,
        };
        Ok(Some(if cursor.take_any(&IN) {
            (inside, self.mode()?)
        } else if cursor.take("while") {
            (inside, self.parser.expression()?)
        } else if is_except {
            return Err(cursor.expected("`in`, `during` or `while`"));
        } else if cursor.take("before") {
            (if is_only { Scope::OnlyBefore } else { Scope::Before }, self.mode_or_condition()?)
        } else if cursor.take("after") {
            (if is_only { Scope::OnlyAfter } else { Scope::After }, self.mode_or_condition()?)
        } else if is_only {
            return Err(cursor.expected("`in`, `during`, `while`, `before` or `after`"));
        } else {
            return Ok(None);
        }))
    }

    fn mode(&mut self) -> Result<Expr, String> {
        let is_announced = self.cursor().take("mode");
        let name = self.cursor().name("a mode")?;
        if !is_announced {
            self.cursor().take("mode");
        }
        Ok(Expr::Variable(name))
    }

    fn mode_or_condition(&mut self) -> Result<Expr, String> {
        let is_before_name = self.cursor().peek(1).is_some_and(|next| next.kind != TokenKind::Symbol);
        if self.cursor().sees("mode") && is_before_name {
            return self.mode();
        }
        let condition = self.parser.expression()?;
        self.cursor().take("mode");
        Ok(condition)
    }

    /// Several conditions are joined from left to right, with `&` unless an `or` stands between them.
    fn condition(&mut self) -> Result<Option<(Trigger, Expr)>, String> {
        let mut joined: Option<(Trigger, Expr)> = None;
        loop {
            let cursor = self.cursor();
            let is_alternative = joined.is_some() && cursor.take("or");
            let is_announced = is_alternative || cursor.take("and");
            let trigger = if cursor.sees("whenever") { Trigger::Holding } else { Trigger::Rising };
            let mut is_negated = cursor.sees("unless");
            if !cursor.take_any(&["upon", "whenever", "when", "unless", "where", "if"]) {
                return if is_announced { Err(cursor.expected("a word such as `when`")) } else { Ok(joined) };
            }
            self.parser.descend()?;
            let part = self.parser.expression()?;
            is_negated ^= !self.cursor().take("is true") && self.cursor().take("is false");
            self.cursor().take(",");
            let part = if is_negated { Expr::Not(Box::new(part)) } else { part };
            joined = Some(match joined {
                None => (trigger, part),
                Some((earlier_trigger, earlier)) => {
                    let logic = if is_alternative { Logic::Or } else { Logic::And };
                    let trigger = if trigger == earlier_trigger { trigger } else { Trigger::Rising };
                    (trigger, Expr::Logic(logic, Box::new(earlier), Box::new(part)))
                }
            });
        }
    }

    fn timing(&mut self) -> Result<Timing, String> {
        let cursor = self.cursor();
        Ok(
            if cursor.take_any(&[
                "immediately",
                "initially",
                "at the first timepoint",
                "at the same timepoint",
            ]) {
                Timing::Immediately
            } else if cursor.take("at the next timepoint") {
                Timing::Next
            } else if cursor.take_any(&["finally", "at the last timepoint"]) {
                Timing::Finally
            } else if cursor.take("always") {
                Timing::Always
            } else if cursor.take("never") {
                Timing::Never
            } else if cursor.take("within") {
                Timing::Within(self.duration()?)
            } else if cursor.take("for") {
                Timing::For(self.duration()?)
            } else if cursor.take("after") {
                Timing::After(self.duration()?)
            } else if cursor.take("until") {
                Timing::Until(self.parser.expression()?)
            } else if cursor.take("before") {
                Timing::Before(self.parser.expression()?)
            } else {
                // A sentence without a timing means the same.
                cursor.take("eventually");
                Timing::Eventually
            },
        )
    }

    /// The number of steps. FRET's formulas ignore the unit.
    fn duration(&mut self) -> Result<u32, String> {
        let cursor = self.cursor();
        let number = cursor.peek(0).filter(|token| token.kind == TokenKind::Number);
        let number = number.ok_or_else(|| cursor.expected("a number"))?.text;
        let steps = number.parse().map_err(|_| {
            format!("FRET counts a duration in steps, and {} is no possible number of steps", quoted(number))
        })?;
        cursor.advance();
        let word = cursor.peek(0).map(|token| token.text.to_ascii_lowercase()).unwrap_or_default();
        let unit = match word.strip_suffix('s').unwrap_or(&word) {
            "tick" => None,
            "microsec" | "microsecond" => Some("microsecond"),
            "millisec" | "millisecond" => Some("millisecond"),
            "sec" | "second" => Some("second"),
            "minute" => Some("minute"),
            "hour" => Some("hour"),
            _ => return Err(cursor.expected("a unit such as `ticks` or `seconds`")),
        };
        cursor.advance();
        self.doubts.extend(unit.map(|unit| {
            format!("FRET ignores the unit of a duration, so this is right only if a step takes one {unit}.")
        }));
        Ok(steps)
    }
}

/// The sentence that FRET stored in parts, if all of them are there and have a meaning today.
fn stored(semantics: &Json) -> Option<Sentence> {
    let expr = |key: &str| Parser::whole(semantics[key].as_str()?, Dialect::Fretish).ok();
    let steps = || match &semantics["duration"] {
        // Old versions keep the unit, in the same text or as the second element of a list.
        Json::Array(parts) => parts.first()?.as_str()?.parse().ok(),
        Json::String(text) => text.split_whitespace().next()?.parse().ok(),
        number => number.as_u64()?.try_into().ok(),
    };
    let has_probability = semantics["probability"].as_str().is_some_and(|kind| kind != "null");
    let has_old_scope = semantics["scope"]["exclusive"] == true || semantics["scope"]["required"] == true;
    if semantics["response"] != "satisfaction" || has_probability || has_old_scope {
        return None;
    }
    let in_mode = |scope| Some((scope, expr("scope_mode")?));
    let scope = match semantics["scope"]["type"].as_str()? {
        "null" => None,
        "in" => Some(in_mode(Scope::In)?),
        "notin" => Some(in_mode(Scope::NotIn)?),
        "before" => Some(in_mode(Scope::Before)?),
        "after" => Some(in_mode(Scope::After)?),
        "onlyIn" => Some(in_mode(Scope::OnlyIn)?),
        "onlyBefore" => Some(in_mode(Scope::OnlyBefore)?),
        "onlyAfter" => Some(in_mode(Scope::OnlyAfter)?),
        _ => return None,
    };
    let condition = match semantics["condition"].as_str()? {
        "null" => None,
        "regular" => Some((Trigger::Rising, expr("regular_condition")?)),
        "holding" => Some((Trigger::Holding, expr("regular_condition")?)),
        _ => return None,
    };
    let timing = match semantics["timing"].as_str()? {
        "immediately" => Timing::Immediately,
        "next" => Timing::Next,
        "always" => Timing::Always,
        "never" => Timing::Never,
        "eventually" | "null" => Timing::Eventually,
        "finally" => Timing::Finally,
        "within" => Timing::Within(steps()?),
        "for" => Timing::For(steps()?),
        "after" => Timing::After(steps()?),
        "until" => Timing::Until(expr("stop_condition")?),
        "before" => Timing::Before(expr("stop_condition")?),
        _ => return None,
    };
    Some(Sentence { scope, condition, timing, response: expr("post_condition")? })
}
