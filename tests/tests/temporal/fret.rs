//! In steps, a requirement's first alarm is where the past-time formula of NASA's FRET first turns false.

use lola_tests::harness::{Build, run_program};
use lola_tests::random::sweep;

/// What FRET's formulas for "in s, upon c, … shall satisfy p" share. `in_mode` demands its argument from each
/// entry into the scope on.
const COMMON: &str = "
    input s, c, p, q: Bool
    function from_entry(entry, demand) := since(demand, demand && entry)
    function in_mode(scope, demand) :=
        historically(fall(scope) -> from_entry(rise(scope), demand)[-1, false])
        && (from_entry(rise(scope), !fall(scope)) -> from_entry(rise(scope), demand))
    output entry := rise(s)
    output asked := c && (!c[-1, true] || entry)
    output unasked := from_entry(entry, !c)
";

/// Walks through every trace up to a length, and counts the first alarms of each requirement.
const WALK: &str = "
macro_rules! walk {
    ($module:ident, $inputs:literal, $length:literal) => {{
        fn walk(monitor: &$module::Monitor, trace: &mut Vec<u8>, alarmed: u32, counts: &mut [u32]) {
            for row in 0..1 << $inputs {
                let [s, c, p, q] = [0, 1, 2, 3].map(|bit| row >> bit & 1 == 1);
                let mut monitor = monitor.clone();
                let verdict = monitor.step($module::Inputs { s, c, p, q });
                let raised = verdict.alarms().fold(0, |all, alarm| all | 1 << alarm.trigger as u32);
                trace.push(row);
                for (number, holds) in verdict.outputs.fret.unwrap().into_iter().enumerate() {
                    if alarmed >> number & 1 == 0 {
                        assert_eq!(raised >> number & 1 == 0, holds, \"requirement {number} on {trace:?}\");
                        counts[number] += u32::from(!holds);
                    }
                }
                if trace.len() < $length {
                    walk(&monitor, trace, alarmed | raised, counts);
                }
                trace.pop();
            }
        }
        let mut counts = $module::Trigger::ALL.map(|_| 0);
        walk(&$module::Monitor::new(), &mut Vec::new(), 0, &mut counts);
        assert!(!counts.contains(&0), \"{counts:?}\");
    }};
}";

/// `forms` has what follows `while s` in each requirement, and FRET's formula for it.
fn spec(forms: &[(String, String)]) -> String {
    let requirements =
        forms.iter().enumerate().map(|(number, (form, _))| format!("require r{number} while s {form}: p\n"));
    let formulas = Vec::from_iter(forms.iter().map(|(_, formula)| formula.as_str())).join(", ");
    format!("{COMMON}{}output fret := [{formulas}]", String::from_iter(requirements))
}

fn upon(form: &str, demand: &str) -> (String, String) {
    (format!("upon c {form}"), format!("in_mode(s, {demand})"))
}

#[test]
fn first_alarms_are_those_of_fret_on_all_short_traces() {
    let mut forms = vec![(String::new(), "historically(s -> p)".to_owned()), upon("", "asked -> p")];
    for steps in 0..=3 {
        let answered = if steps == 0 { "false".into() } else { format!("once[0, {steps} - 1](entry || p)") };
        forms.push(upon(
            &format!("within {steps}"),
            &format!("once[{steps}, {steps}](asked && !p) -> {answered}"),
        ));
        forms.push(upon(&format!("for {steps}"), &format!("once[0, {steps}](asked) -> unasked || p")));
    }
    let until = [upon("until q", "unasked || (since(!q, !q && asked) -> p)")];
    let [with_three, with_four] = sweep([5, 4], [7, 6]);
    let main =
        format!("{WALK} fn main() {{ walk!(timers, 3, {with_three}); walk!(until, 4, {with_four}); }}");
    let build = Build { optimised: sweep(false, true), ..Build::default() };
    run_program("fret", &[("timers", &spec(&forms)), ("until", &spec(&until))], &main, build);
}
