//! The few lines that close a run.

use super::steps;
use crate::diagnostic::{clip, counted};
use crate::faults::findings::{Answer, Consistency, Findings, Firing, Truth};
use crate::ir::StreamId;
use crate::plan::Analysis;
use std::collections::BTreeMap;

/// The most items under one heading. Further ones are only counted.
const MOST_LISTED: usize = 40;
const LINE_CHARS: usize = 100;
const INDENT: usize = 22;
/// The headings of the three answers. Each says "fault", since a trigger can stand both here and among those that can
/// fire.
const HEADINGS: [&str; 3] = ["fault reachable", "fault undecided", "fault impossible"];

impl Findings {
    pub fn summary(&self, analysis: &Analysis) -> String {
        let name = |id: StreamId| clip(analysis.spec.name_in_faults(id), 60);
        let file = analysis.source.name();
        // For each stream, how many of its operations stand under each heading.
        let mut tallies: BTreeMap<StreamId, [usize; 3]> = BTreeMap::new();
        for operation in &self.operations {
            let heading = match operation.answer {
                Answer::Reachable(_) => 0,
                Answer::Undecided { .. } => 1,
                Answer::Impossible => 2,
            };
            tallies.entry(operation.site.stream).or_default()[heading] += 1;
        }
        let totals = [0, 1, 2].map(|heading| tallies.values().map(|tally| tally[heading]).sum::<usize>());
        let operations = counted(self.operations.len(), "operation");
        let within = if self.mission.is_endless() {
            String::new()
        } else {
            format!(" within a mission of {}", self.mission)
        };
        let mut text = match (&self.assumptions, totals) {
            _ if !self.assertions.is_empty() => self.summary_of_assertions(analysis, &within),
            (Consistency::Contradict { most_steps: 0, .. }, _) if analysis.spec.is_timed => {
                format!("{file}: an assumption can hold at none of its instants\n")
            }
            (Consistency::Contradict { most_steps: 0, .. }, _) => {
                format!("{file}: no trace meets the assumptions\n")
            }
            (_, [0, 0, 0]) => format!("{file}: free of faults, as it has no operation that can fault\n"),
            (Consistency::NoAssumptions, [0, 0, _]) => {
                format!("{file}: proved free of faults{within} ({operations})\n")
            }
            (Consistency::Hold { .. }, [0, 0, _]) => {
                format!("{file}: proved free of faults{within} while the assumptions hold ({operations})\n")
            }
            (Consistency::Limit { most_steps, .. }, [0, 0, _]) => {
                let limit = steps(*most_steps);
                format!(
                    "{file}: proved free of faults{within} while the assumptions hold, so for at most {limit} ({operations})\n"
                )
            }
            (_, [reachable, undecided, impossible]) => {
                format!(
                    "{file}: faults of {operations}{within}: {reachable} reachable, {undecided} undecided, {impossible} impossible\n"
                )
            }
        };
        for (index, heading) in HEADINGS.into_iter().enumerate() {
            let streams = tallies.iter().filter(|(_, tally)| tally[index] > 0);
            text += &line(
                heading,
                streams.map(|(&id, tally)| match (tally[index], tally.iter().sum::<usize>()) {
                    (some, all) if some == all => name(id),
                    (some, all) => format!("{} ({some} of {all})", name(id)),
                }),
            );
        }
        let counters = self.counters.iter();
        text += &line(
            "bounded",
            counters.map(|&(id, range)| {
                format!("{} in {}..={}", clip(&analysis.spec[id].name, 60), range.least, range.greatest)
            }),
        );
        let firings = [
            (Firing::Never, ["never fires", "never violated"]),
            (Firing::Always, ["always fires", "always violated"]),
            (Firing::Sometimes, ["can fire", "can be violated"]),
        ];
        let with =
            |firing: Firing| self.triggers.iter().filter(move |each| each.1 == firing).map(|&(id, _)| id);
        for (firing, [of_triggers, of_requirements]) in firings {
            let (requirements, triggers): (Vec<_>, Vec<_>) =
                with(firing).partition(|&id| analysis.spec[id].is_requirement());
            text += &line(of_triggers, triggers.into_iter().map(name));
            text += &line(of_requirements, requirements.into_iter().map(name));
        }
        text += &line("not settled", with(Firing::Undecided).map(name));
        text += &line("NaN can silence", self.silenced.iter().map(|each| name(each.trigger)));
        let assumptions = match self.assumptions {
            Consistency::NoAssumptions
            | Consistency::NotChecked
            | Consistency::Contradict { most_steps: 0, .. } => None,
            Consistency::Hold { steps: found } => Some(format!("met by a trace of {}", steps(found as u128))),
            Consistency::Contradict { most_steps, .. } | Consistency::Limit { most_steps, .. } => {
                Some(format!("met by no trace of more than {}", steps(most_steps)))
            }
            Consistency::Undecided { .. } => Some("may contradict each other".to_owned()),
        };
        text + &line("assumptions", assumptions.into_iter())
    }

    /// A first line for the assertions, and then their names under each answer. `within` has the words for the mission.
    fn summary_of_assertions(&self, analysis: &Analysis, within: &str) -> String {
        let heading_of = |truth: &Truth| match truth {
            Truth::False(_) => "false",
            Truth::NeverKnown => "never known",
            Truth::NeverSeen | Truth::Undecided { .. } => "undecided",
            Truth::Proved => "proved",
        };
        let mut counts = Vec::new();
        let mut lines = String::new();
        for heading in ["false", "never known", "undecided", "proved"] {
            let own = self.assertions.iter().filter(|(_, truth)| heading_of(truth) == heading);
            let names = Vec::from_iter(own.map(|&(id, _)| {
                let line = analysis.source.line(analysis.spec[id].span.start);
                format!("{} (line {line})", analysis.spec.name_in_faults(id))
            }));
            counts.extend((!names.is_empty()).then(|| format!("{} {heading}", names.len())));
            lines += &line(heading, names.into_iter());
        }
        let proviso = super::proviso(&analysis.spec);
        let all = counted(self.assertions.len(), "assertion");
        format!("{}: {all}{within}{proviso}: {}\n{lines}", analysis.source.name(), counts.join(", "))
    }
}

/// A heading with its items, wrapped. Empty if there are no items.
fn line(heading: &str, mut items: impl Iterator<Item = String>) -> String {
    let mut listed: Vec<String> = items.by_ref().take(MOST_LISTED).collect();
    listed.extend(Some(items.count()).filter(|&more| more > 0).map(|more| format!("and {more} more")));
    let Some((first, rest)) = listed.split_first() else { return String::new() };
    let mut text = format!("{:INDENT$}{first}", format!("  {heading}:"));
    for item in rest {
        let used = text.lines().next_back().map_or(0, |line| line.chars().count());
        text += &if used + item.chars().count() + 3 > LINE_CHARS {
            format!(",\n{:INDENT$}{item}", "")
        } else {
            format!(", {item}")
        };
    }
    text + "\n"
}
