//! Gives each event with a bad stamp the time of its place in the file.

use super::recorder::POSITION_BITS;
use super::verdict::Verdict;
use crate::sorter::{Sorter, Tag};
use crate::value::Word;
use std::collections::BTreeMap;
use std::io;

/// So many events of a topic wait for its next good stamp. Any more are too far from it to overtake it.
const MOST_WAITING: usize = 256;

/// The events of one topic that got another time.
#[derive(Clone, Copy)]
pub struct Moved {
    pub count: u64,
    /// The stamp of the first, and the time that it got.
    pub stamp: i64,
    pub time: i64,
}

/// A map whose keys are the number of a source and that of a topic.
pub type ByTopic<T> = BTreeMap<(usize, Option<usize>), T>;

struct Waiting {
    stamp: i64,
    time: i64,
    tag: Tag,
    values: Vec<(Word, u32)>,
}

/// Keeps the events of one topic in their order, although the topic may lag behind the rest of the file.
#[derive(Default)]
struct Queue {
    latest: Option<i64>,
    waiting: Vec<Waiting>,
    moved: Option<Moved>,
}

impl Queue {
    /// Hands on the waiting events, at times no later than `limit`.
    fn release(&mut self, limit: i64, sorter: &mut Sorter) -> io::Result<()> {
        for Waiting { stamp, time, tag, values } in self.waiting.drain(..) {
            let time = time.min(limit).max(self.latest.unwrap_or(i64::MIN));
            self.latest = Some(time);
            self.moved.get_or_insert(Moved { count: 0, stamp, time }).count += 1;
            sorter.add(time, tag, &values)?;
        }
        Ok(())
    }
}

/// Returns the same events with good times, and what was moved of each topic. `verdicts` are by number.
pub fn repair(events: Sorter, verdicts: &[&Verdict]) -> io::Result<(Sorter, ByTopic<Moved>)> {
    let mut in_file_order = in_file_order(events)?.finish()?;
    let mut repaired = Sorter::default();
    let mut queues: ByTopic<Queue> = BTreeMap::new();
    let mut values = Vec::new();
    while let Some((_, tag)) = in_file_order.next_whole(&mut values)? {
        let stamp = values.pop().map_or(0, |(word, _)| word as i64);
        let number = (tag.position >> POSITION_BITS) as usize;
        let verdict = verdicts[number];
        let queue = queues.entry((number, verdict.topic_of(tag))).or_default();
        match verdict.correction(tag, stamp) {
            Some(time) => {
                if queue.waiting.len() == MOST_WAITING {
                    queue.release(i64::MAX, &mut repaired)?;
                }
                queue.waiting.push(Waiting { stamp, time, tag, values: values.clone() });
            }
            None => {
                queue.release(stamp, &mut repaired)?;
                queue.latest = Some(stamp);
                repaired.add(stamp, tag, &values)?;
            }
        }
    }
    for queue in queues.values_mut() {
        queue.release(i64::MAX, &mut repaired)?;
    }
    let moved = queues.into_iter().filter_map(|(topic, queue)| Some((topic, queue.moved?)));
    Ok((repaired, moved.collect()))
}

/// Sorts the events by their position. The stamp of each goes along as one more value, its last.
fn in_file_order(events: Sorter) -> io::Result<Sorter> {
    let mut by_time = events.finish()?;
    let mut by_position = Sorter::default();
    let mut values = Vec::new();
    while let Some((stamp, tag)) = by_time.next_whole(&mut values)? {
        values.push((stamp as Word, 0));
        by_position.add(tag.position as i64, tag, &values)?;
    }
    Ok(by_position)
}
