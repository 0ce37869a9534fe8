//! The warning about a trigger that was never evaluated, and so was quiet whatever the log holds.

use lola_build::internal::diagnostic::{printable, quoted};
use lola_build::internal::ir::{Pacing, Spec, StreamId, Trigger};

pub fn warning(spec: &Spec, id: StreamId, trigger: &Trigger) -> String {
    let stream = &spec[id];
    let message = match trigger.title.as_str() {
        "" => String::new(),
        message => format!(" (\"{}\")", printable(message)),
    };
    let mut reasons = Vec::new();
    let mut help = "";
    if stream.table.is_some() {
        reasons.push("it had no instance".to_owned());
    }
    match stream.clock.as_ref().map(|clock| &clock.pacing) {
        Some(Pacing::Events(activation)) => {
            let any_of = |names: Vec<String>| {
                if names.len() == 1 { names.concat() } else { format!("one of {}", names.join(", ")) }
            };
            let groups = activation
                .groups()
                .map(|group| group.iter().map(|&input| quoted(spec.name(input))).collect());
            match &groups.map(any_of).collect::<Vec<_>>()[..] {
                [] => reasons.push("the run has no event".to_owned()),
                [only] => reasons.push(format!("no event has {only}")),
                all => {
                    reasons.push(format!("no event has {} together", all.join(" and ")));
                    help = "\n  help: to take the latest value of an input from another event, read it with `.hold(or: ...)`";
                }
            }
        }
        Some(Pacing::Periods(_) | Pacing::Local(_)) => reasons.push("none of its deadlines came".to_owned()),
        None => reasons.push("the run has no step".to_owned()),
        Some(Pacing::Signal) => reasons.push("the run has no instant".to_owned()),
    }
    format!("{}{message} was never evaluated, as {}{help}", spec.name_in_faults(id), reasons.join(" or "))
}
