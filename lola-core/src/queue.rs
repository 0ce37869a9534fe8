//! A bounded queue that carries alarms out of an interrupt.

use core::cell::RefCell;
use core::fmt;
use critical_section::Mutex;
use heapless::Deque;

/// A first-in, first-out queue of up to `N` items, which counts those that it had no room for.
///
/// It can be a plain `static`, and any number of interrupts and threads may push and pop. Each
/// call takes constant time, in a short critical section, and needs no atomic instructions.
///
/// ```
/// use lola_core::{Fault, queue::Queue};
///
/// static FAULTS: Queue<Fault, 2> = Queue::new();
///
/// // In the interrupt:
/// for position in 0..3 {
///     FAULTS.push(Fault { position, stream: "speed" });
/// }
///
/// // In the main loop:
/// assert_eq!(FAULTS.pop().map(|fault| fault.position), Some(0));
/// assert_eq!(FAULTS.pop().map(|fault| fault.position), Some(1));
/// assert_eq!(FAULTS.pop(), None);
/// assert_eq!(FAULTS.take_dropped(), 1);
/// ```
///
/// A program that uses it must choose an implementation of [`critical_section`], or the linker
/// will miss `_critical_section_1_0_acquire`:
///
/// | machine | dependency | its feature |
/// | --- | --- | --- |
/// | Cortex-M, one core | `cortex-m` | `critical-section-single-core` |
/// | RISC-V, one hart | `riscv` | `critical-section-single-hart` |
/// | with an operating system | `critical-section` | `std` |
///
/// A queue without room for anything does not compile:
///
/// ```compile_fail,E0080
/// static USELESS: lola_core::queue::Queue<u8, 0> = lola_core::queue::Queue::new();
/// ```
pub struct Queue<T, const N: usize> {
    state: Mutex<RefCell<State<T, N>>>,
}

struct State<T, const N: usize> {
    items: Deque<T, N>,
    dropped: u32,
}

// `Copy` keeps the destructors of the user's types out of the critical section.
impl<T: Copy, const N: usize> Queue<T, N> {
    /// An empty queue.
    pub const fn new() -> Self {
        Self { state: Mutex::new(RefCell::new(State { items: Deque::new(), dropped: 0 })) }
    }

    /// Adds an item, and tells whether there was room.
    ///
    /// A full queue drops and counts the new item: the first alarms of a flood tell its cause.
    pub fn push(&self, item: T) -> bool {
        self.with(|state| {
            let has_room = state.items.push_back(item).is_ok();
            state.dropped = state.dropped.saturating_add(u32::from(!has_room));
            has_room
        })
    }

    /// Removes the oldest item.
    pub fn pop(&self) -> Option<T> {
        self.with(|state| state.items.pop_front())
    }

    /// The number of items that wait.
    pub fn len(&self) -> usize {
        self.with(|state| state.items.len())
    }

    /// Whether no item waits.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of items dropped since the last [`take_dropped`](Self::take_dropped). It stops
    /// at `u32::MAX`.
    pub fn dropped(&self) -> u32 {
        self.with(|state| state.dropped)
    }

    /// Returns [`dropped`](Self::dropped) and resets it, so that each loss is reported once.
    #[must_use = "this is the only record of the loss"]
    pub fn take_dropped(&self) -> u32 {
        self.with(|state| core::mem::take(&mut state.dropped))
    }

    /// Runs `action` in a critical section. Only a handler that critical sections do not mask can find the state
    /// borrowed. It gets the default, where `borrow_mut` would link a panic into every user.
    fn with<R: Default>(&self, action: impl FnOnce(&mut State<T, N>) -> R) -> R {
        critical_section::with(|section| {
            let state = self.state.borrow(section).try_borrow_mut();
            state.map(|mut state| action(&mut state)).unwrap_or_default()
        })
    }
}

impl<T: Copy, const N: usize> Default for Queue<T, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Copy, const N: usize> fmt::Debug for Queue<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (len, dropped) = self.with(|state| (state.items.len(), state.dropped));
        f.debug_struct("Queue").field("len", &len).field("dropped", &dropped).finish()
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::Queue;
    use proptest::prelude::*;
    use std::collections::VecDeque;
    use std::vec::Vec;

    proptest! {
        #[test]
        fn behaves_as_a_list_that_refuses_a_fourth_item(pushes: Vec<Option<u8>>) {
            let queue = Queue::<u8, 3>::new();
            let mut list = VecDeque::new();
            let mut dropped = 0;
            for push in pushes {
                match push {
                    Some(item) if list.len() < 3 => {
                        list.push_back(item);
                        prop_assert!(queue.push(item));
                    }
                    Some(item) => {
                        dropped += 1;
                        prop_assert!(!queue.push(item));
                    }
                    None => prop_assert_eq!(queue.pop(), list.pop_front()),
                }
                prop_assert_eq!((queue.len(), queue.is_empty()), (list.len(), list.is_empty()));
                prop_assert_eq!(queue.dropped(), dropped);
            }
            prop_assert_eq!((queue.take_dropped(), queue.take_dropped()), (dropped, 0));
        }
    }

    #[test]
    fn the_count_of_drops_does_not_wrap_to_zero() {
        let queue = Queue::<u8, 1>::new();
        queue.with(|state| state.dropped = u32::MAX - 1);
        for item in 0..4 {
            queue.push(item);
        }
        assert_eq!(queue.dropped(), u32::MAX);
    }

    #[test]
    fn between_threads_each_item_arrives_in_order_or_is_counted() {
        const ITEMS: u32 = 20_000;
        static QUEUE: Queue<u32, 4> = Queue::new();
        let producer = std::thread::spawn(|| (0..ITEMS).filter(|&item| QUEUE.push(item)).collect::<Vec<_>>());
        let mut received = Vec::new();
        let mut dropped = 0;
        let mut done = false;
        while !done {
            done = producer.is_finished();
            received.extend(core::iter::from_fn(|| QUEUE.pop()));
            dropped += QUEUE.take_dropped();
        }
        assert_eq!(received, producer.join().unwrap());
        assert_eq!(received.len() as u32 + dropped, ITEMS);
    }
}
