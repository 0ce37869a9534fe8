//! The plot as one HTML file: the template, its style and scripts, and the data as JSON.

use super::chart::Spread;
use super::strip::{Shading, Strip};
use super::{Plot, PlottedStream};
use crate::identity::Identity;
use crate::run::report::LATE;
use lola_build::Error;
use lola_build::internal::eval::{Finding, RingBuffer, Run};
use lola_build::internal::ir::{Role, Spec, Type};
use lola_log::{Location, Seconds};
use serde_json::{Value as Json, json};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = concat!(
    include_str!("model.js"),
    include_str!("axis.js"),
    include_str!("draw.js"),
    include_str!("strips.js"),
    include_str!("page.js")
);

/// What the page says about the run.
pub struct Caption<'a> {
    pub log: &'a str,
    pub time_name: Option<&'a str>,
    pub headline: String,
    /// When a timed run ends.
    pub end_nanos: u64,
    /// Why the log was not read to its end.
    pub failure: Option<String>,
}

impl Plot<'_> {
    /// Writes the page, and returns a note that says so.
    pub fn write(
        mut self,
        run: &impl Run,
        locations: &RingBuffer<Location>,
        caption: Caption,
    ) -> Result<String, Error> {
        self.take_rows(run.length(), run, locations);
        let last_time = self.length.checked_sub(1).map(|last| self.label(locations.get(last)));
        fs::write(self.path, render(&self, &caption, last_time))
            .map_err(|cause| Error::unwritable(self.path, &cause))?;
        let path = self.path.display();
        Ok(match self.left_out {
            0 => format!("wrote {path}"),
            more => {
                format!("wrote {path} without {more} of the streams; choose others with `--plot-streams`")
            }
        })
    }
}

fn render(plot: &Plot, caption: &Caption, last_time: Option<String>) -> String {
    // Without `<`, no text of the user's can end the element or open a comment in it.
    let data = data(plot, caption, last_time).to_string().replace('<', r"\u003c");
    // The data goes in last, so that nothing in it is taken for a placeholder.
    TEMPLATE.replacen("/*STYLE*/", STYLE, 1).replacen("/*SCRIPT*/", SCRIPT, 1).replacen("/*DATA*/", &data, 1)
}

fn data(plot: &Plot, caption: &Caption, last_time: Option<String>) -> Json {
    let spec = &plot.analysis.spec;
    let is_coarse = plot.bucket_width > 1;
    let lanes = plot.marks.lanes.iter().map(|(finding, lane)| {
        let name = finding.stream().map_or("time", |id| spec.name_in_faults(id));
        let text = match (finding, finding.stream().map(|id| &spec[id].role)) {
            (Finding::Late, _) => LATE.to_owned(),
            (Finding::Fault(_, cause), _) => format!("{} in {name}", cause.name()),
            (_, Some(Role::Trigger(trigger))) if !trigger.message.is_empty() => trigger.title.clone(),
            _ => name.to_owned(),
        };
        let mut data = json!({
            "stream": finding.stream().map(|id| spec.shown_as(id).0), "name": name, "text": text, "events": lane.count,
            "ranges": lane.ranges, "marks": lane.marks, "gap": lane.gap,
        });
        if let Finding::Alarm(id) = *finding {
            add_member(&mut data, "identity", Identity::if_labelled(spec, id).map(|identity| identity.to_string()));
            add_member(&mut data, "description", spec.descriptions.get(&id).cloned());
        }
        add_member(&mut data, "lastsToEnd", lane.lasts_to_end.then_some(true));
        data
    });
    let lane_numbers: BTreeMap<Finding, usize> = plot.marks.lanes.keys().copied().zip(0..).collect();
    let mut list: Vec<_> = plot.marks.list.iter().collect();
    list.sort_by_key(|entry| (entry.positions[0], entry.finding));
    let list = list.into_iter().map(|entry| {
        let lane = lane_numbers[&entry.finding];
        let [first, last] = entry.positions;
        let mut item = vec![
            json!(lane),
            json!(first),
            json!(last),
            json!(entry.location.line),
            json!(plot.label(&entry.location)),
        ];
        item.extend(spec.is_timed.then(|| json!(Seconds(entry.last_nanos.into()).to_string())));
        if let (Some(details), Some(id)) = (&entry.details, entry.finding.stream())
            && let Role::Trigger(trigger) = &spec[id].role
        {
            let text = if trigger.message.is_empty() {
                spec.name_in_faults(id).to_owned()
            } else {
                details.text(&trigger.message)
            };
            item.extend([json!(text), json!(details.for_key())]);
        }
        item
    });
    let mut readers = vec![BTreeSet::new(); spec.streams.len()];
    // All signals read a hidden part of the first one, so their edges would say too much.
    for edge in plot.analysis.plan.edges.iter().filter(|edge| !spec[edge.reader].is_signal()) {
        readers[spec.shown_as(edge.stream).0].insert(spec.shown_as(edge.reader).0);
    }
    for (id, signal) in &spec.signals {
        signal.named.iter().for_each(|named| _ = readers[named.0].insert(id.0));
    }
    for (id, _) in spec.named().filter(|(id, _)| spec.head(*id) != *id) {
        readers[id.0].insert(spec.head(id).0);
    }
    // A chart is known by its first stream.
    for chart in plot.series.iter().map(|series| &series.chart) {
        readers[chart.streams[0].0].extend(chart.streams[1..].iter().map(|id| id.0));
    }
    readers.truncate(spec.written().last().map_or(0, |(id, _)| id.0 + 1));
    let mut data = json!({
        "spec": plot.analysis.source.file_name(),
        "log": caption.log.rsplit(['/', '\\']).find(|name| !name.is_empty()),
        "headline": caption.headline,
        "failure": caption.failure,
        "leftOut": plot.left_out,
        "length": plot.length,
        "bucketWidth": plot.bucket_width,
        "windows": if is_coarse { &plot.excerpts[..] } else { &[] },
        "isTimed": spec.is_timed,
        "time": caption.time_name.or(spec.is_timed.then_some("time")).map(|name| json!({
            "name": name, "last": last_time, "buckets": plot.bucket_times, "exact": is_coarse.then_some(&plot.excerpt_times),
        })),
        "readers": readers,
    });
    if !plot.strips.is_empty() {
        data["requirements"] = plot.strips.iter().map(|each| strip(spec, each)).collect();
    }
    // A requirement has its state, and a timer's signal its value, also after the last instant.
    if !spec.signals.is_empty() {
        data["time"]["end"] = Seconds(caption.end_nanos.into()).to_string().into();
    }
    // `json!` would copy these, and they are most of the memory that a run takes.
    data["streams"] = plot.series.iter().map(|series| stream(plot, series, is_coarse)).collect();
    data["lanes"] = lanes.collect();
    data["list"] = list.collect();
    data
}

fn add_member(object: &mut Json, name: &str, value: Option<impl Into<Json>>) {
    if let Some(value) = value {
        object[name] = value.into();
    }
}

fn strip(spec: &Spec, strip: &Strip) -> Json {
    let Role::Trigger(trigger) = &spec[strip.trigger].role else { return Json::Null };
    let on_axis = |at: u64| if spec.is_timed { Json::from(at as f64 / 1e9) } else { at.into() };
    let shading = |shading: &Shading| {
        let spans: Json = shading.spans.iter().map(|span| Json::from(span.map(on_axis))).collect();
        json!({ "spans": spans, "gap": on_axis(shading.gap) })
    };
    let Identity { name, id, severity, .. } = Identity::of(trigger);
    json!({
        "stream": strip.trigger.0, "name": name, "id": id, "severity": severity, "text": trigger.title,
        "description": spec.descriptions.get(&strip.trigger),
        "scopes": shading(&strip.scopes), "violations": shading(&strip.violations),
    })
}

fn stream(plot: &Plot, series: &PlottedStream, is_coarse: bool) -> Json {
    let chart = &series.chart;
    let stream = &plot.analysis.spec[chart.streams[0]];
    let finite = |value: f64| if value.is_finite() { number(value, stream.ty) } else { Json::Null };
    let buckets = || series.buckets.iter();
    let mut data = json!({
        "id": chart.streams[0].0, "name": chart.name, "type": stream.ty.name(), "isInput": stream.role == Role::Input,
    });
    let spec = &plot.analysis.spec;
    add_member(&mut data, "description", spec.descriptions.get(&spec.shown_as(chart.streams[0])).cloned());
    data["least"] = buckets().map(|bucket| finite(bucket.least)).collect();
    if buckets().any(|bucket| bucket.flags != 0) {
        data["flags"] = buckets().map(|bucket| bucket.flags).collect();
    }
    if is_coarse || chart.spread.is_some() {
        data["greatest"] = buckets().map(|bucket| finite(bucket.greatest)).collect();
    }
    if let Some(declared) = &chart.declared {
        data["type"] = declared.name.as_str().into();
        data["variants"] = declared.variants.iter().map(|variant| variant.name.as_str()).collect();
    }
    match chart.spread {
        Some(Spread::Instances) => data["spans"] = "instances".into(),
        Some(Spread::Elements) => data["spans"] = "elements".into(),
        None if is_coarse => {
            data["exact"] =
                series.exact.iter().map(|value| value.map(|value| number(value, stream.ty))).collect()
        }
        None => {}
    }
    data
}

/// A value in the fewest digits that give it back. What JSON has no number for is spelt as JavaScript does.
fn number(value: f64, ty: Type) -> Json {
    if !value.is_finite() {
        value.to_string().replace("inf", "Infinity").into()
    } else if value.fract() == 0.0 && value.abs() < 1e15 {
        (value as i64).into()
    } else if ty == Type::Float32 {
        (value as f32).to_string().parse().unwrap_or(value).into()
    } else {
        value.into()
    }
}
