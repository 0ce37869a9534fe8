//! The time that the files of a log cover together.

use crate::flights::FileSpan;
use crate::remarks::Remarks;
use crate::stamps::{Moved, Piece, Span, TopicSpan, Verdict};
use crate::time::Seconds;
use crate::wording::{counted, listed, shown};
use std::collections::BTreeSet;

const KEEP_STAMPS: &str = "`--keep-stamps` believes every stamp";

/// A native file, or all CSV files together, with the verdict on its stamps.
pub struct JudgedSource {
    pub verdict: Verdict,
    /// The name of each topic, by number.
    pub labels: Vec<String>,
    pub files: Files,
}

/// The names of the files behind a recording, by their kind.
pub enum Files {
    /// CSV files, each of which is a topic.
    Csv(Vec<String>),
    /// A file of a ROS bag. A robot may record several at once, with topics such as `/rosout` in each.
    Bag(String),
    /// Any other native file, such as a ULog, which has all that a vehicle logged.
    Flight(String),
}

impl JudgedSource {
    fn topics(&self) -> impl Iterator<Item = (&str, &TopicSpan)> {
        let topics = self.labels.iter().map(String::as_str).zip(&self.verdict.topics);
        topics.filter(|(_, topic)| topic.messages > 0)
    }

    fn is_read(&self) -> bool {
        self.topics().any(|(_, topic)| topic.is_read)
    }

    fn name(&self) -> &str {
        match &self.files {
            Files::Csv(names) => names.first().map_or("", String::as_str),
            Files::Bag(name) | Files::Flight(name) => name,
        }
    }

    /// Whether a topic is a whole CSV file that lies apart from the others in time.
    fn is_file_apart(&self, topic: &TopicSpan) -> bool {
        matches!(self.files, Files::Csv(_)) && topic.good.is_none()
    }

    pub fn file_spans(&self) -> Vec<FileSpan<'_>> {
        let whole = |only_read: bool| {
            let topics = self.topics().filter(|(_, topic)| topic.is_read || !only_read);
            let topics = topics.map(|(label, _)| label).collect();
            self.verdict.span.map(|span| FileSpan { name: self.name(), span, topics }).into_iter().collect()
        };
        match &self.files {
            Files::Bag(_) => whole(true),
            Files::Flight(_) => whole(false),
            Files::Csv(names) => {
                let files = names.iter().zip(&self.labels).zip(&self.verdict.topics);
                let read = files.filter(|(_, topic)| topic.is_read);
                read.filter_map(|((name, label), topic)| {
                    Some(FileSpan { name, span: topic.good?, topics: BTreeSet::from([label.as_str()]) })
                })
                .collect()
            }
        }
    }
}

pub fn note_moved(label: &str, Moved { count, stamp, time }: Moved, remarks: &mut Remarks) {
    let messages = counted(count, "message");
    let stamp = Seconds(stamp.into());
    let time = Seconds(time.into());
    remarks.note(format!(
        "{} has a bad stamp in {messages}, first {stamp} s; that value counts at its place in the file, at {time} s; {KEEP_STAMPS}",
        shown(label)
    ));
}

/// Notes the topics that are read and have messages which count earlier than their place in the file.
pub fn note_late_messages(all: &[JudgedSource], remarks: &mut Remarks) {
    let topics = all.iter().flat_map(JudgedSource::topics);
    for (label, _) in topics.filter(|(_, topic)| topic.is_read && topic.has_late) {
        remarks.note(format!(
            "{} has stamps that are out of order with the rest of the file, but within its span; they are believed",
            shown(label)
        ));
    }
}

pub fn note_unread_bad_stamps(all: &[JudgedSource], remarks: &mut Remarks) {
    let mut apart = BTreeSet::new();
    let mut bad = BTreeSet::new();
    for source in all {
        for (label, topic) in source.topics().filter(|(_, topic)| topic.has_unusual_bad && !topic.is_read) {
            let labels = if source.is_file_apart(topic) { &mut apart } else { &mut bad };
            labels.insert(label);
        }
    }
    if !apart.is_empty() {
        remarks.note(format!(
            "the run does not span {} from another time than those that are read: {}; {KEEP_STAMPS}",
            counted(apart.len(), "file"),
            first_few(&apart)
        ));
    }
    if !bad.is_empty() {
        remarks.note(format!(
            "bad stamps in {} that no input reads do not lengthen the run: {}; {KEEP_STAMPS}",
            counted(bad.len(), "topic"),
            first_few(&bad)
        ));
    }
}

fn first_few(labels: &BTreeSet<&str>) -> String {
    const MOST_NAMED: usize = 3;
    let more = if labels.len() > MOST_NAMED { " and more" } else { "" };
    format!("{}{more}", listed(labels.iter().copied().take(MOST_NAMED)))
}

/// The stretches of time in which the log has messages. It leaves out a file that has nothing in common with those that are read.
pub fn pieces(all: &[JudgedSource], remarks: &mut Remarks) -> Vec<Piece> {
    let read = || all.iter().filter(|source| source.is_read());
    let read_span = read().filter_map(|source| source.verdict.span).reduce(Span::join);
    let read_labels: BTreeSet<&str> = read().flat_map(JudgedSource::topics).map(|(label, _)| label).collect();
    let mut pieces = Vec::new();
    for source in all {
        let is_apart = read_span.zip(source.verdict.span).is_some_and(|(read, own)| read.distance(own) > 0);
        if is_apart && source.topics().all(|(label, _)| !read_labels.contains(label)) {
            remarks.note(format!(
                "{} shares no topic and no time with the files that are read, so it does not lengthen the run",
                source.name()
            ));
        } else {
            pieces.extend(source.verdict.pieces());
        }
    }
    pieces
}

/// Joins the pieces that are at most `longest_gap` apart, and returns them in order of time.
pub fn joined(mut pieces: Vec<Piece>, longest_gap: i64) -> Vec<Piece> {
    pieces.sort_by_key(|piece| piece.span.start);
    let mut parts: Vec<Piece> = Vec::new();
    for piece in pieces {
        match parts.last_mut().filter(|part| part.span.distance(piece.span) <= longest_gap) {
            Some(part) => {
                part.span = part.span.join(piece.span);
                part.events += piece.events;
                part.messages += piece.messages;
            }
            None => parts.push(piece),
        }
    }
    parts
}
