//! The columns, the loops and the marks of a block, as the proof of `scan` takes them.

use lola_core::block::wrapping::noting;
use lola_core::block::{Block, Column, LANES, Marks, faultless, root};
use lola_core::{Checked, Ring, float32, float64};

const STEPS: usize = 128;
const PAST: usize = 5;

/// Each step's input is its number.
fn numbers() -> [usize; STEPS] {
    core::array::from_fn(|step| step)
}

fn lengths() -> impl Iterator<Item = usize> {
    (LANES..=STEPS).step_by(LANES)
}

/// A ring whose value at each age is `1000 - age`, as if step 0 had the value 1000.
fn ring<const N: usize>() -> Ring<usize, N> {
    let mut ring = Ring::new(0);
    (700..1000).for_each(|value| ring.push(value));
    ring
}

#[test]
fn a_column_gives_what_was_set_for_that_step() {
    let mut by_age = Column::<usize, PAST, { PAST + STEPS }>::default();
    (1..=PAST).for_each(|age| by_age.set_past(age, 1000 - age));
    let mut recalled = Column::default();
    recalled.recall(&ring::<7>());
    for column in [&mut by_age, &mut recalled] {
        (0..STEPS).for_each(|step| column.set(step, 1000 + step));
        // `skip` also reads at the end of the block, from age 1 on.
        for (step, age) in (0..=STEPS).flat_map(|step| (0..=PAST).map(move |age| (step, age))) {
            assert!((step, age) == (STEPS, 0) || column.get(step, age) == 1000 + step - age);
        }
        for (from, to) in (0..=STEPS).flat_map(|to| (0..=to).step_by(3).map(move |from| (from, to))) {
            let mut pushed = ring::<7>();
            let mut expected = ring::<7>();
            column.push_onto(&mut pushed, from, to);
            (from..to).for_each(|step| expected.push(1000 + step));
            assert!((1..=7).all(|age| pushed.get(age) == expected.get(age)), "{from}..{to}");
        }
    }
}

#[test]
fn a_column_foresees_what_each_step_finds_in_a_ring() {
    for (length, age) in lengths().flat_map(|length| [STEPS, STEPS + 1, 200].map(|age| (length, age))) {
        let mut column = Column::<usize, PAST, { PAST + STEPS }>::default();
        column.foresee(&ring::<200>(), age, length);
        assert!((0..length).all(|step| column.get(step, 0) == 1000 + step - age));
    }
}

#[test]
fn earlier_inputs_are_those_before_each_step() {
    let trace = numbers();
    let block = Block::<_, STEPS>(&trace[LANES..]);
    for age in 1..=LANES {
        assert_eq!(block.earlier(&trace, age), Some(&trace[LANES - age..STEPS - age]));
    }
}

/// The lengths of a block, each with every step and with none.
fn special_steps() -> impl Iterator<Item = (usize, Option<usize>)> {
    lengths().flat_map(|length| (0..length).map(Some).chain([None]).map(move |step| (length, step)))
}

#[test]
fn a_loop_returns_whether_a_step_faults_and_else_has_taken_them_all() {
    let trace = numbers();
    for ((length, fault), kind) in special_steps().flat_map(|case| (0..5).map(move |kind| (case, kind))) {
        let block = Block::<_, STEPS>(&trace[..length]);
        let mut taken = Vec::new();
        let mut faults = |step: usize, inputs: &usize| {
            assert_eq!(step, *inputs);
            taken.push(step);
            Some(step) == fault
        };
        let has_fault = match kind {
            0 => block.until_fault(|step, inputs| (!faults(step, inputs)).then_some(())),
            1 => Marks::default().in_sequence(block, |step, inputs| (!faults(step, inputs)).then_some(false)),
            2 => block.any(faults),
            3 => block.any_in_lanes(faults),
            _ => Marks::default().in_vectors(block, |step, inputs| (faults(step, inputs), false)),
        };
        // Only the sequential loops promise an order, and that no step comes twice.
        if kind >= 2 {
            taken.sort_unstable();
            taken.dedup();
        }
        assert_eq!(has_fault, fault.is_some(), "loop {kind}");
        assert!(has_fault || taken == trace[..length], "loop {kind}");
    }
}

/// The same marks serve all blocks, as in the driver.
#[test]
fn joined_marks_have_each_alarm_of_this_block_and_no_other() {
    let trace = numbers();
    let [mut all, mut in_vectors, mut in_sequence] = [(); 3].map(|()| Marks::<STEPS>::default());
    for (length, alarm) in special_steps() {
        let block = Block(&trace[..length]);
        let alarms = [
            alarm.filter(|step| step % 2 == 0),
            alarm.map(|step| length - 1 - step),
            alarm.map(|step| step / 3),
        ];
        assert!(!all.in_vectors(block, |step, _| (false, Some(step) == alarms[0])));
        assert!(!in_vectors.in_vectors(block, |step, _| (false, Some(step) == alarms[1])));
        assert!(!in_sequence.in_sequence(block, |step, _| Some(Some(step) == alarms[2])));
        all.include(&in_vectors);
        all.include(&in_sequence);
        assert!((0..length).all(|step| all.steps()[step] == u8::from(alarms.contains(&Some(step)))));
    }
}

#[test]
fn the_marks_of_the_first_release_are_joined_too() {
    let [mut all, mut other] = [(); 2].map(|()| Column::<u8, 0, 4>::default());
    [1, 3].into_iter().for_each(|step| all.set(step, 1));
    [2, 3].into_iter().for_each(|step| other.set(step, 1));
    all.include(&other);
    assert_eq!(all.steps(), [0, 1, 1, 1]);
}

#[test]
fn no_fault_goes_unnoted() {
    for (earlier, fault) in [(false, false), (false, true), (true, false), (true, true)] {
        let mut noted = earlier;
        assert_eq!(noting(&mut noted, Checked { value: 7, fault }), 7);
        assert_eq!(noted, earlier || fault);
        assert_eq!(faultless(Checked { value: 7, fault }), (!fault).then_some(7));
    }
}

#[test]
fn each_square_root_has_the_bits_of_a_step() {
    #[cfg(not(all(feature = "simd", target_arch = "x86_64")))]
    use lola_core as twins;
    #[cfg(all(feature = "simd", target_arch = "x86_64"))]
    use lola_core::block::wrapping as twins;
    use root::{Fallback, Root};
    let special = [0.0, -0.0, -1.0, f64::INFINITY, f64::NAN, f64::MIN_POSITIVE / 8.0, 1e-42];
    for number in (1..2000).map(|step| f64::from(step).powi(3) / 7.0).chain(special) {
        let short = number as f32;
        let long_roots =
            [Root::value(number.sqrt()), Fallback::sqrt(number).value(), twins::float64::sqrt(number)];
        let short_roots =
            [Root::value(short.sqrt()), Fallback::sqrt(short).value(), twins::float32::sqrt(short)];
        // As text, all NaNs are equal and the two zeros are not.
        assert_eq!(format!("{long_roots:?}"), format!("{:?}", [float64::sqrt(number); 3]));
        assert_eq!(format!("{short_roots:?}"), format!("{:?}", [float32::sqrt(short); 3]));
    }
}
