//! What contracts say of a table, and its own contracts, which are trusted. Times are exact, in parts of a nanosecond.

use crate::instance::{Key, Moment, Place, Table};
use prusti_contracts::*;

impl<K: Key, V: Clone, const N: usize, const CLOCKS: usize> Table<K, V, N, CLOCKS> {
    /// The keys that a loop from `place` on comes to.
    #[trusted]
    fn keys_from(&self, place: Place) -> impl Iterator<Item = K> {
        let places = core::iter::successors(Some(place), |&place| Some(self.next(place)));
        places.take_while(|place| place.exists()).take(N).map(|place| self.key(place))
    }

    /// Whether `key` has an instance.
    #[pure]
    #[trusted]
    pub fn has(&self, key: K) -> bool {
        self.only(key).exists()
    }

    /// The instance for `key`, or else a new one.
    #[pure]
    #[trusted]
    #[ensures(!self.has(key) ==> result === self.newborn())]
    pub fn of(&self, key: K) -> &V {
        self.get(self.only(key))
    }

    /// What each instance starts as.
    #[pure]
    #[trusted]
    pub fn newborn(&self) -> &V {
        self.get(Place::NONE)
    }

    /// Whether there are `N` instances.
    #[pure]
    #[trusted]
    pub fn is_full(&self) -> bool {
        self.keys_from(self.all()).count() == N
    }

    /// Whether both have an instance, and that of `key` was spawned first.
    #[pure]
    #[trusted]
    pub fn is_older(&self, key: K, other: K) -> bool {
        self.keys_from(self.all()).skip_while(|&own| own != key).skip(1).any(|own| own == other)
    }

    /// Whether a loop from `place` on comes to `key`.
    #[pure]
    #[trusted]
    pub fn is_ahead(&self, place: Place, key: K) -> bool {
        self.keys_from(place).any(|own| own == key)
    }

    /// The number of instances that a loop from `place` on comes to.
    #[pure]
    #[trusted]
    #[ensures(result <= N as u64 && (result > 0) == is_instance(place))]
    pub fn left(&self, place: Place) -> u64 {
        self.keys_from(place).count() as u64
    }

    /// Whether a loop from `place` on comes only to instances of this table, the oldest first.
    #[pure]
    #[trusted]
    pub fn knows(&self, place: Place) -> bool {
        let mut all = self.keys_from(self.all());
        self.keys_from(place).all(|key| all.any(|own| own == key))
    }

    /// `moment` in parts of a nanosecond, but no later than the end of time.
    #[pure]
    #[trusted]
    pub fn exact(&self, moment: Moment) -> i128 {
        let Moment { nanos, part } = moment.min(Moment::NEVER);
        i128::from(nanos) * i128::from(self.parts) + i128::from(part)
    }

    /// The length of the period of `clock`.
    #[pure]
    #[trusted]
    pub fn period(&self, clock: usize) -> i128 {
        self.periods.get(clock).map_or(0, |&period| self.exact(period))
    }

    /// The next deadline of `clock` of the instance for `key`, or the end of time.
    #[pure]
    #[trusted]
    pub fn deadline(&self, key: K, clock: usize) -> i128 {
        self.exact(self.clock(self.only(key).slot, clock).map_or(Moment::NEVER, |clock| clock.deadline))
    }

    /// When the instance for `key` was spawned, if the table has clocks.
    #[pure]
    #[trusted]
    pub fn origin(&self, key: K) -> Moment {
        self.clock(self.only(key).slot, 0).map_or(Moment::START, |clock| clock.origin)
    }

    /// The least of all deadlines, or the end of time.
    #[pure]
    #[trusted]
    #[ensures(forall(|key: K, clock: usize| self.has(key) && clock < CLOCKS ==> result <= self.deadline(key, clock)))]
    #[ensures(result == self.exact(Moment::NEVER)
        || exists(|key: K, clock: usize| self.has(key) && clock < CLOCKS && result == self.deadline(key, clock)))]
    pub fn first_deadline(&self) -> i128 {
        self.exact(self.deadline_or(Moment::NEVER))
    }

    /// Whether each deadline is at `now`, or at most its period later.
    #[pure]
    #[trusted]
    #[ensures(result == (forall(|key: K, clock: usize| self.has(key) && clock < CLOCKS
        ==> self.exact(now) <= self.deadline(key, clock) && self.deadline(key, clock) <= self.exact(now) + self.period(clock))))]
    pub fn is_in_order(&self, now: Moment) -> bool {
        let is_near =
            |key, clock| (0..=self.period(clock)).contains(&(self.deadline(key, clock) - self.exact(now)));
        self.keys_from(self.all()).all(|key| (0..CLOCKS).all(|clock| is_near(key, clock)))
    }

    /// The deadline that comes a period of `clock` after `now`, or the end of time.
    #[pure]
    #[trusted]
    pub fn a_period_after(&self, now: Moment, clock: usize) -> i128 {
        (self.exact(now) + self.period(clock)).min(self.exact(Moment::NEVER))
    }
}

/// `Place::exists` for contracts, in which that word is Prusti's own.
#[verified]
#[pure]
#[allow(dead_code)]
fn is_instance(place: Place) -> bool {
    place.exists()
}

#[extern_spec]
impl Place {
    #[pure]
    fn exists(self) -> bool;
}

#[extern_spec]
impl Moment {
    #[pure]
    #[ensures(result.nanos == nanos && result.part == part)]
    fn new(nanos: u64, part: u64) -> Self;
}

#[extern_spec]
impl<K: Key, V: Clone, const N: usize, const CLOCKS: usize> Table<K, V, N, CLOCKS> {
    #[ensures(result.newborn() === &newborn && forall(|key: K| !result.has(key)))]
    #[ensures(forall(|clock: usize| clock < CLOCKS ==> result.period(clock) == result.exact(periods[clock])))]
    fn new(newborn: V, periods: [Moment; CLOCKS], parts: u64) -> Self;

    #[requires(self.is_in_order(now))]
    #[ensures(result == (old(self.has(key)) || !old(self.is_full())) && self.newborn() === old(self.newborn()))]
    #[ensures(forall(|each: K| self.has(each) == (old(self.has(each)) || (result && each === key))
        && self.of(each) === old(self.of(each))))]
    #[ensures(forall(|each: K, other: K| self.is_older(each, other)
        == (old(self.is_older(each, other)) || (old(self.has(each)) && !old(self.has(other)) && self.has(other)))))]
    #[ensures(forall(|each: K, clock: usize| old(self.has(each))
        ==> self.deadline(each, clock) == old(self.deadline(each, clock)) && self.origin(each) === old(self.origin(each))))]
    #[ensures(forall(|clock: usize| result && !old(self.has(key)) && clock < CLOCKS
        ==> self.deadline(key, clock) == self.a_period_after(now, clock) && self.origin(key) === now))]
    fn spawn(&mut self, key: K, now: Moment) -> bool;

    #[requires(self.left(place) > 0 && self.knows(place))]
    #[ensures(forall(|each: K| self.has(each) == (old(self.has(each)) && !(each === old(self.key(place))))))]
    #[ensures(forall(|each: K, clock: usize| self.has(each) ==> self.of(each) === old(self.of(each))
        && self.deadline(each, clock) == old(self.deadline(each, clock)) && self.origin(each) === old(self.origin(each))))]
    #[ensures(forall(|each: K, other: K| self.is_older(each, other) ==> old(self.is_older(each, other))))]
    #[ensures(self.knows(old(self.next(place)))
        && forall(|each: K| self.is_ahead(old(self.next(place)), each) == old(self.is_ahead(self.next(place), each))))]
    fn close(&mut self, place: Place);

    #[requires(self.is_in_order(now) && now.nanos < u64::MAX)]
    #[ensures(forall(|each: K| self.has(each) == old(self.has(each)) && self.of(each) === old(self.of(each))
        && self.origin(each) === old(self.origin(each))))]
    #[ensures(forall(|each: K, other: K| self.is_older(each, other) == old(self.is_older(each, other))))]
    #[ensures(forall(|each: K, clock: usize| self.has(each) && clock < CLOCKS ==> self.deadline(each, clock)
        == if old(self.deadline(each, clock)) == self.exact(now) { self.a_period_after(now, clock) } else { old(self.deadline(each, clock)) }))]
    fn pass(&mut self, now: Moment);

    #[pure]
    #[ensures(self.knows(result) && forall(|each: K| self.is_ahead(result, each) == self.has(each)))]
    fn all(&self) -> Place;

    #[pure]
    #[ensures(self.knows(result) && forall(|each: K| self.is_ahead(result, each) == (self.has(each) && each === key)))]
    fn only(&self, key: K) -> Place;

    #[pure]
    #[ensures(self.is_in_order(now) && now.nanos < u64::MAX ==> self.knows(result)
        && forall(|each: K| self.is_ahead(result, each) == (self.has(each) && self.deadline(each, clock) == self.exact(now))))]
    fn due(&self, clock: usize, now: Moment) -> Place;

    #[pure]
    #[ensures(self.left(place) > 0 && self.knows(place) ==> self.knows(result) && self.left(result) < self.left(place)
        && (self.left(result) > 0 ==> self.is_older(self.key(place), self.key(result)))
        && forall(|each: K| self.is_ahead(result, each) == (self.is_ahead(place, each) && !(each === self.key(place)))))]
    fn next(&self, place: Place) -> Place;

    #[pure]
    #[ensures(self.left(place) > 0 && self.knows(place) ==> self.has(result) && self.is_ahead(place, result))]
    fn key(&self, place: Place) -> K;

    #[pure]
    #[ensures(self.knows(place) ==> result === if self.left(place) > 0 { self.of(self.key(place)) } else { self.newborn() })]
    fn get(&self, place: Place) -> &V;

    #[requires(self.left(place) > 0 && self.knows(place))]
    #[ensures(&*result === old(self.get(place)))]
    #[after_expiry(self.of(old(self.key(place))) === before_expiry(&*result)
        && forall(|each: K| self.has(each) == old(self.has(each))
            && (each === old(self.key(place)) || self.of(each) === old(self.of(each)))))]
    fn get_mut(&mut self, place: Place) -> &mut V;

    #[pure]
    #[ensures(self.left(place) > 0 && self.knows(place) && now.nanos < u64::MAX
        ==> result == (self.deadline(self.key(place), clock) == self.exact(now)))]
    fn is_due(&self, place: Place, clock: usize, now: Moment) -> bool;

    #[pure]
    #[ensures(self.exact(result) == if self.first_deadline() < self.exact(other) { self.first_deadline() } else { self.exact(other) })]
    fn deadline_or(&self, other: Moment) -> Moment;
}
