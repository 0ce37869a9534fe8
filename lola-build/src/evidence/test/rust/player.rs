//! The compiled monitor as a `Player`. The templates have what is the same for all specs.

use super::Context;
use crate::evidence::test::portable::script::Sources;
use crate::evidence::test::probe::{self, Probe};
use crate::ir::{Key, Role, StreamId, Whole};

const TUNE: &str = "\
impl Compiled {
    pub fn tune(&mut self, change: impl FnOnce(&mut monitor::Parameters)) {
        let mut parameters = self.monitor.parameters();
        change(&mut parameters);
        self.monitor.set_parameters(parameters).unwrap();
    }
}
";

impl Context<'_> {
    pub(super) fn player(&self) -> String {
        let template =
            if self.spec.is_timed { include_str!("timed.rs.in") } else { include_str!("steps.rs.in") };
        let tune = if self.spec.tunables.is_empty() { "" } else { TUNE };
        let own = [self.first_inputs(), self.alarms(), self.values(), self.sources()].concat();
        [include_str!("run.rs.in"), template, tune, &own].concat()
    }

    fn first_inputs(&self) -> String {
        let spec = self.spec;
        let field = |whole: Whole| {
            let value = self.value(&whole.fields.map(|id, _| spec.value_at_first(id)));
            let value = if spec.is_timed { format!("Some({value})") } else { value };
            format!("{}: {value}, ", self.names.public(whole.head))
        };
        let fields: String = spec.whole_inputs().into_iter().map(field).collect();
        let name = if spec.is_timed { "Event" } else { "Inputs" };
        format!("fn first_inputs() -> monitor::{name} {{\n    monitor::{name} {{ {fields}}}\n}}\n")
    }

    fn alarms(&self) -> String {
        let spec = self.spec;
        let names = spec.triggers().map(|(id, trigger)| {
            format!(
                "        monitor::Trigger::{} => {:?},\n",
                self.names.variant(trigger.index),
                spec.name_in_faults(id)
            )
        });
        let details = match spec.triggers().any(|(id, _)| spec.has_details(id)) {
            true => {
                "(alarm.key.iter().map(|part| part.to_string()).collect::<Vec<_>>().join(\", \"), alarm.text().to_string())"
            }
            false => "(String::new(), alarm.message.to_owned())",
        };
        format!(
            "fn alarm_finding(alarm: monitor::Alarm, time: u64) -> Finding {{
    let name = match alarm.trigger {{\n{}    }};
    let (key, detail) = {details};
    Finding {{ subject: Subject::new(Kind::Alarm, name, &key), time, detail }}\n}}\n",
            String::from_iter(names)
        )
    }

    fn values(&self) -> String {
        let expected = self.tests.iter().flat_map(|test| &test.expectations).map(|each| &each.expected);
        let arms = Probe::all(self.spec, expected).into_iter().map(|(name, probe)| {
            let (time, value) = match &probe {
                Probe::Stream { head, key, path } => {
                    let (time, whole) = self.stream(*head, key.as_ref());
                    (time, format!("{whole}{}", self.steps(&self.spec.whole(*head).fields, path)))
                }
                Probe::Parameter(place) => (
                    "player.now?".to_owned(),
                    format!("player.monitor.parameters().{}", self.names.whole_tunables()[*place]),
                ),
            };
            format!("        {name:?} => Some(({time}, format!(\"{{:?}}\", {value}))),\n")
        });
        format!(
            "fn value(player: &Compiled, verdict: &monitor::Verdict, probe: &str) -> Option<(u64, String)> {{
    match probe {{\n{}        _ => None,\n    }}\n}}\n",
            String::from_iter(arms)
        )
    }

    /// The expressions for the time and the value of a stream. Each leaves the function if there is none.
    fn stream(&self, head: StreamId, key: Option<&Key>) -> (String, String) {
        let spec = self.spec;
        let field = self.names.public(head);
        let is_input = spec[head].role == Role::Input;
        let time = match is_input || spec.is_timed {
            true => "player.now?".to_owned(),
            false => format!("verdict.step().checked_sub(monitor::delay::{field})?"),
        };
        let value = match key {
            None if is_input && spec.is_timed => format!("player.taken.{field}?"),
            None if is_input => format!("player.held.{field}"),
            None => format!("verdict.outputs.{field}?"),
            Some(key) => {
                let key = Vec::from_iter(key.iter().map(|part| self.value(part))).join(", ");
                format!("(verdict.outputs.{field}.iter().find(|entry| entry.0 == ({key}))?.1)")
            }
        };
        (time, value)
    }

    fn sources(&self) -> String {
        let spec = self.spec;
        let arms = probe::subjects(spec).map(|id| {
            let [kind, other_kind] = probe::kinds(spec, id);
            let Sources { probes, lookahead } = probe::sources(spec, self.plan, id);
            let name = spec.name_in_faults(id);
            format!(
                "        (Kind::{kind:?} | Kind::{other_kind:?}, {name:?}) => (&{probes:?}, {lookahead}),\n"
            )
        });
        format!(
            "fn sources(subject: &Subject) -> Sources {{
    let (probes, lookahead): (&[&str], u64) = match (subject.kind, subject.name.as_str()) {{\n{}        _ => (&[], 0),
    }};
    Sources {{ probes: probes.iter().map(|probe| probe.to_string()).collect(), lookahead }}\n}}\n",
            String::from_iter(arms)
        )
    }
}
