//! The `#[test]` function of one test: its script, and the values of each cue.

use super::{Context, PRELUDE};
use crate::diagnostic::Span;
use crate::evidence::test::portable::script::{Claim, Cue, Subject};
use crate::evidence::test::script;
use crate::ir::{Assignment, Expected, Setting, Test};

/// A test that `cargo test` lists as ignored, with the reason. It fails if it is run all the same.
pub fn ignored(name: &str, reason: &str) -> String {
    format!("#[test]\n#[ignore = {reason:?}]\nfn {name}() {{\n    panic!(\"{{}}\", {reason:?});\n}}\n")
}

impl Context<'_> {
    pub(super) fn case(&self, test: &Test, name: &str) -> String {
        if test.log.is_some() {
            return ignored(name, "it replays a log, which only `cargo lola test` can read");
        }
        let script = script::of(self.spec, test, |span| self.place(span));
        let cues: String = script.cues.iter().map(cue).collect();
        let claims = script.claims.iter().zip(&test.expectations);
        let claims: String = claims.map(|(claim, written)| self.claim(claim, &written.expected)).collect();
        let only = match &script.only {
            Some(only) => format!("Some({only:?}.iter().map(|name| name.to_string()).collect())"),
            None => "None".to_owned(),
        };
        let settings = test.settings.iter().map(|setting| self.setting(setting));
        let events = test
            .events
            .iter()
            .map(|events| events.assignments.iter().map(|each| self.assignment(each)).collect());
        let arms =
            settings.chain(events).enumerate().map(|(cue, code)| format!("        {cue} => {{ {code}}}\n"));
        format!(
            "#[test]
fn {name}() {{
{PRELUDE}    use self::lola::{{monitor, script::*}};
    let script = Script {{
        is_timed: {is_timed},
        place: {place:?}.into(),
        end: {end},
        most_deadlines: {most_deadlines},
        cues: vec![\n{cues}        ],
        claims: vec![\n{claims}        ],
        only: {only},
    }};
    lola::run({title:?}, script, |cue, given| match cue {{\n{arms}        _ => unreachable!(),
    }});
}}\n",
            is_timed = script.is_timed,
            place = script.place,
            end = script.end,
            most_deadlines = script.most_deadlines,
            title = test.name,
            arms = String::from_iter(arms),
        )
    }

    /// The place of `span` without the spec's folders, which differ from machine to machine.
    fn place(&self, span: Span) -> String {
        let source = self.source;
        let file = source.included_name_at(span.start).unwrap_or_else(|| source.file_name().to_owned());
        format!("{file}:{}:{}", source.line(span.start), source.column(span.start))
    }

    fn claim(&self, Claim { subject, from, to, place, value }: &Claim, expected: &Expected) -> String {
        let Subject { kind, name, key } = subject;
        let value = match (value, expected) {
            (Some((probe, _)), Expected::Value { value, .. }) => {
                format!("Some(({probe:?}.into(), format!(\"{{:?}}\", {})))", self.value(value))
            }
            _ => "None".to_owned(),
        };
        format!(
            "            Claim {{ subject: Subject::new(Kind::{kind:?}, {name:?}, {key:?}), from: {from}, to: {to}, \
             place: {place:?}.into(), value: {value} }},\n"
        )
    }

    fn setting(&self, setting: &Setting) -> String {
        let field = &self.names.whole_tunables()[setting.parameter];
        let steps = self.steps(&self.spec.whole_tunables[setting.parameter].fields, &setting.path);
        format!("given.tune(|parameters| parameters.{field}{steps} = {}); ", self.value(&setting.value))
    }

    fn assignment(&self, assignment: &Assignment) -> String {
        let field = self.names.public(assignment.input);
        let steps = self.steps(&self.spec.whole(assignment.input).fields, &assignment.path);
        let value = self.value(&assignment.value);
        if self.spec.is_timed {
            format!(
                "(*given.held.{field}.as_mut().unwrap()){steps} = {value}; given.event.{field} = given.held.{field}; "
            )
        } else {
            format!("given.held.{field}{steps} = {value}; ")
        }
    }
}

fn cue(Cue { first, last, period, is_event }: &Cue) -> String {
    format!("            Cue {{ first: {first}, last: {last}, period: {period}, is_event: {is_event} }},\n")
}
