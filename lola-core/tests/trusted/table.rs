//! A table against a `BTreeMap`, in which every question is a search through all instances.

use crate::seeded;
use lola_core::instance::{Moment, Place, Table};
use proptest::collection::vec;
use proptest::prelude::*;
use std::collections::BTreeMap;

/// Times here count thirds of a nanosecond.
const PARTS: u64 = 3;
const PERIODS: [u64; 2] = [4, 9];
const NEWBORN: u32 = 77;

type Key = (i64, bool);

#[derive(Clone, Copy, Debug)]
enum Action {
    Spawn(Key),
    Close(Key),
    /// Closes every other instance during one visit of all.
    Thin,
    /// Lets so much time go by, but stops at a deadline. That is passed only by the next wait.
    Wait(u64),
}

struct Instance {
    birth: usize,
    value: u32,
    origin: u64,
    deadlines: [u64; 2],
}

fn moment(time: u64) -> Moment {
    Moment::new(time / PARTS, time % PARTS)
}

fn action() -> impl Strategy<Value = Action> {
    // Few keys, so that they meet again, and far apart, so that buckets are shared.
    let key = || ((-6_i64..6).prop_map(|number| number.wrapping_mul(0x1_0000_0d05)), any::<bool>());
    prop_oneof![
        8 => key().prop_map(Action::Spawn),
        5 => key().prop_map(Action::Close),
        1 => Just(Action::Thin),
        8 => (1_u64..5).prop_map(Action::Wait),
    ]
}

fn visited<const N: usize>(table: &Table<Key, u32, N, 2>, first: Place) -> Vec<Place> {
    let places = std::iter::successors(Some(first), |&place| Some(table.next(place)));
    places.take_while(|place| place.exists()).take(N + 1).collect()
}

fn oldest_first(map: &BTreeMap<Key, Instance>, keep: impl Fn(&Instance) -> bool) -> Vec<Key> {
    let mut keys: Vec<Key> = map.iter().filter(|(_, instance)| keep(instance)).map(|(key, _)| *key).collect();
    keys.sort_by_key(|key| map[key].birth);
    keys
}

fn check<const N: usize>(actions: &[Action]) {
    let mut table = Table::<Key, u32, N, 2>::new(NEWBORN, PERIODS.map(moment), PARTS);
    let (mut map, mut now) = (BTreeMap::<Key, Instance>::new(), 0);
    let earliest = |map: &BTreeMap<Key, Instance>| map.values().flat_map(|instance| instance.deadlines).min();
    for (birth, &action) in actions.iter().enumerate() {
        match action {
            Action::Spawn(key) => {
                let fits = map.contains_key(&key) || map.len() < N;
                assert_eq!(table.spawn(key, moment(now)), fits);
                if fits {
                    let deadlines = PERIODS.map(|period| now + period);
                    let new = Instance { birth, value: NEWBORN, origin: now, deadlines };
                    map.entry(key).or_insert(new).value += birth as u32;
                    *table.get_mut(table.only(key)) += birth as u32;
                }
            }
            Action::Close(key) => {
                table.close(table.only(key));
                map.remove(&key);
                assert!(!table.only(key).exists() && *table.get(table.only(key)) == NEWBORN);
            }
            Action::Thin => {
                let mut place = table.all();
                for (index, key) in oldest_first(&map, |_| true).into_iter().enumerate() {
                    let next = table.next(place);
                    if index % 2 == 0 {
                        table.close(place);
                        map.remove(&key);
                    }
                    place = next;
                }
            }
            Action::Wait(length) => {
                table.pass(moment(now));
                for (deadline, period) in
                    map.values_mut().flat_map(|each| each.deadlines.iter_mut().zip(PERIODS))
                {
                    *deadline += if *deadline == now { period } else { 0 };
                }
                now = earliest(&map).unwrap_or(u64::MAX).min(now + length);
            }
        }
        let keys =
            |first| visited(&table, first).into_iter().map(|place| table.key(place)).collect::<Vec<_>>();
        assert_eq!(keys(table.all()), oldest_first(&map, |_| true));
        assert_eq!(table.deadline_or(Moment::NEVER), earliest(&map).map_or(Moment::NEVER, moment));
        for clock in 0..2 {
            assert_eq!(
                keys(table.due(clock, moment(now))),
                oldest_first(&map, |each| each.deadlines[clock] == now)
            );
        }
        for (&key, instance) in &map {
            let (place, at) = (table.only(key), moment(now));
            assert_eq!((keys(place), *table.get(place)), (vec![key], instance.value));
            assert_eq!(
                (table.age(place, at), table.local_nanos(place, at)),
                (
                    (now - instance.origin) / PARTS,
                    (now / PARTS - instance.origin / PARTS).max((now > instance.origin).into())
                )
            );
            assert_eq!(table.is_due(place, 1, at), instance.deadlines[1] == now);
            assert_eq!(table.is_due_within(place, 1, at, moment(5)), instance.deadlines[1] < now + 5);
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_table_is_a_map_in_the_order_of_spawning(actions in vec(action(), 0..200)) {
        check::<1>(&actions);
        check::<3>(&actions);
        check::<7>(&actions);
        check::<24>(&actions);
    }
}

#[test]
fn a_deadline_past_the_end_of_time_never_comes() {
    let (mut table, late) = (Table::<(), u8, 1, 1>::new(0, [Moment::new(10, 0)], 1), u64::MAX - 15);
    assert!(table.spawn((), Moment::new(late, 0)));
    assert_eq!(table.deadline_or(Moment::NEVER), Moment::new(late + 10, 0));
    table.pass(Moment::new(late + 10, 0));
    table.pass(Moment::NEVER);
    assert_eq!(table.deadline_or(Moment::NEVER), Moment::NEVER);
}
