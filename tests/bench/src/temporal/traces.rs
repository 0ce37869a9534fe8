//! Seeded traces of `p` and `q`, in episodes that grow with the bound. A few episodes break the pattern.

use crate::cell::Cell;
use crate::subject::Subject;
use fastrand::Rng;
use std::iter::repeat_n;

/// One episode in this many raises an alarm, from the third on, so that even a short trace has one.
const RARITY: usize = 100;

pub type Episode = fn(bound: usize, is_broken: bool, &mut Rng) -> Vec<[bool; 2]>;

/// Steps from 0 to `bound`, or one more than that.
fn wait(bound: usize, is_too_long: bool, rng: &mut Rng) -> usize {
    if is_too_long { bound + 1 } else { rng.usize(0..=bound) }
}

/// After a pause, the request `p` stays up until the grant `q`.
pub fn held_request(bound: usize, is_broken: bool, rng: &mut Rng) -> Vec<[bool; 2]> {
    let pause = wait(bound, false, rng);
    let delay = wait(bound, is_broken, rng);
    repeat_n([false; 2], pause).chain(repeat_n([true, false], delay)).chain([[true; 2]]).collect()
}

/// The same, with a request of one step.
pub fn brief_request(bound: usize, is_broken: bool, rng: &mut Rng) -> Vec<[bool; 2]> {
    let mut was_up = false;
    let rising = |[p, q]: [bool; 2]| [!std::mem::replace(&mut was_up, p) && p, q];
    held_request(bound, is_broken, rng).into_iter().map(rising).collect()
}

/// `p` holds for a while, and `q` comes only after the time for which it is then forbidden.
pub fn absence(bound: usize, is_broken: bool, rng: &mut Rng) -> Vec<[bool; 2]> {
    let armed = 1 + wait(bound, false, rng);
    let calm = bound - usize::from(is_broken);
    let free = (0..wait(bound, false, rng)).map(|_| [false, rng.bool()]);
    repeat_n([true, false], armed)
        .chain(repeat_n([false; 2], calm))
        .chain([[false, true]])
        .chain(free)
        .collect()
}

/// A beat `q` after a gap.
pub fn recurrence(bound: usize, is_broken: bool, rng: &mut Rng) -> Vec<[bool; 2]> {
    repeat_n([false; 2], wait(bound, is_broken, rng)).chain([[false, true]]).collect()
}

pub fn episodes(episode: Episode, bound: usize, events: usize) -> Vec<[bool; 2]> {
    let mut rng = Rng::with_seed(1);
    (1..).flat_map(|number| episode(bound, number % RARITY == 3, &mut rng)).take(events).collect()
}

/// `p` breaks and `q` comes about once within the bound, and `r` is rare.
pub fn flicker(bound: usize, events: usize) -> Vec<[bool; 3]> {
    let mut rng = Rng::with_seed(1);
    (0..events)
        .map(|_| [rng.usize(0..bound) > 0, rng.usize(0..bound) == 0, rng.usize(0..2000) == 0])
        .collect()
}

/// Each step of `trace` has `p`, `q` and perhaps `r`, of which a spec takes those that it reads.
pub fn inputs<S: Subject, const N: usize>(trace: &[[bool; N]]) -> Vec<S> {
    let place = |column: usize| usize::from(S::COLUMNS[column].0.as_bytes()[0] - b'p');
    trace.iter().map(|flags| S::from_cells(|column| Cell::Bool(flags[place(column)]))).collect()
}
