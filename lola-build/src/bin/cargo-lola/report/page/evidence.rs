//! The sections about the spec as a whole.

use super::html::{Html, html};
use super::{badge, list, preformatted};
use crate::report::model::{FaultSearch, Memory, Proof, Report, Size, Spec, Status, Test};
use lola_build::internal::diagnostic::counted;
use std::cmp::Reverse;

const MOST_SIZES: usize = 12;

/// A section that opens with the status of its check, and a sentence about that.
pub fn section_of_check(id: &str, title: &str, (status, summary): (Status, &str), rest: Html) -> Html {
    html!(
        "<section id=\"{id}\">\n<h2>{title} {badge}</h2>\n<p>{summary}</p>\n{rest}</section>\n",
        id,
        title,
        badge = badge(status),
        summary,
        rest,
    )
}

pub fn proof(proof: &Proof) -> Html {
    let trusted = |title: &str, items: &[String]| {
        list(items).map(|items| html!("<h3>{title}</h3>\n{items}", title, items))
    };
    let limits = "A proof does not say that the spec is what its author meant, that no fault occurs, \
                  or that a step meets a deadline or fits a stack.";
    let rest = html!(
        "{details}{own}{general}{limits}",
        details = proof.details.as_deref().map(preformatted),
        own = trusted("Not proved for this spec, and so trusted", &proof.also_trusts),
        general = trusted("What every proof trusts", &proof.trusts),
        limits = (proof.status == Status::Passed).then(|| html!("<p class=\"note\">{limits}</p>\n", limits)),
    );
    section_of_check("proof", "Proof", (proof.status, &proof.summary), rest)
}

pub fn faults(faults: &FaultSearch) -> Html {
    let details = faults.details.as_deref().map(preformatted).unwrap_or_default();
    section_of_check("faults", "Search for faults", (faults.status, &faults.summary), details)
}

pub fn memory(memory: &Memory) -> Html {
    let items = |sizes: &[Size]| {
        let item = |Size { name, bytes }: &Size| {
            html!("<li><span>{name}</span> <span>{bytes}</span></li>\n", name, bytes)
        };
        Html::from_iter(sizes.iter().map(item))
    };
    html!(
        "<section id=\"memory\">\n<h2>Memory</h2>\n\
         <p>The monitor takes <b>{total}</b> on a 64-bit target, and no heap. Its stack and its flash are not measured here.</p>\n\
         <h3>Bytes by stream</h3>\n<ul class=\"sizes\">\n{streams}</ul>\n\
         <h3>Bytes of the types in its API</h3>\n<ul class=\"sizes\">\n{types}</ul>\n</section>\n",
        total = counted(memory.monitor_bytes, "byte"),
        streams = items(&largest(&memory.streams)),
        types = items(&memory.types),
    )
}

/// The largest first, and the smallest as one if there are too many.
fn largest(sizes: &[Size]) -> Vec<Size> {
    let mut sorted = sizes.to_vec();
    sorted.sort_by_key(|size| Reverse(size.bytes));
    if sorted.len() > MOST_SIZES {
        let others = sorted.split_off(MOST_SIZES - 1);
        let bytes = others.iter().map(|size| size.bytes).fold(0, u64::saturating_add);
        sorted.push(Size { name: format!("{} smaller ones", others.len()), bytes });
    }
    sorted
}

pub fn tests(report: &Report) -> Html {
    let table = match report.tests.is_empty() {
        true => Html::default(),
        false => html!(
            "<table>\n<thead><tr><th class=\"number\">No.</th><th>Test</th><th class=\"result\">Result</th></tr></thead>\n\
             {rows}</table>\n",
            rows = Html::from_iter(report.tests.iter().enumerate().map(test)),
        ),
    };
    let (status, summary) = report.result_of_tests();
    section_of_check("tests", "Tests", (status, &summary), table)
}

fn test((index, test): (usize, &Test)) -> Html {
    html!(
        "<tr id=\"test-{number}\"><td>{number}</td><td>{name} <small>{place}</small>{description}{details}</td>\
         <td>{badge}</td></tr>\n",
        number = index + 1,
        name = test.name,
        place = test.place,
        description = test.description.as_ref().map(|text| html!("<p class=\"prose note\">{text}</p>", text)),
        details = test.details.as_deref().map(preformatted),
        badge = badge(test.status),
    )
}

pub fn definitions(spec: &Spec) -> Html {
    html!(
        "<section id=\"definitions\">\n<h2>The rest of the spec</h2>\n{definitions}{warnings}</section>\n",
        definitions = preformatted(&spec.definitions.join("\n")),
        warnings =
            list(&spec.warnings).map(|items| html!("<h3>The compiler's warnings</h3>\n{items}", items)),
    )
}
