use super::*;

const EPOCH: f64 = 1.7e9;

/// Eight frames a second, whose stamps `f64` holds exactly.
fn steady(count: u32) -> Vec<f64> {
    (0..count).map(|number| EPOCH + f64::from(number) / 8.0).collect()
}

fn run(frames: impl IntoIterator<Item = (usize, f64)>) -> (Vec<f64>, u64) {
    let mut clock = Clock::default();
    let advance = |(sensor, stamp): (usize, f64)| {
        clock.advance(sensor, Some(stamp).filter(|stamp| stamp.is_finite()))
    };
    let times = Vec::from_iter(frames.into_iter().map(advance));
    assert!(times.is_sorted() && times.iter().all(|time| time.is_finite()), "{times:?}");
    (times, clock.wild_stamps().map_or(0, |wild| wild.count))
}

fn alone(stamps: &[f64]) -> (Vec<f64>, u64) {
    run(stamps.iter().map(|stamp| (0, *stamp)))
}

/// The second sensor comes half a step after the first, and its clock reads `second`.
fn interleaved(first: &[f64], second: impl Fn(f64) -> f64) -> (Vec<f64>, u64) {
    run(first.iter().flat_map(|&stamp| [(0, stamp), (1, second(stamp + 0.0625))]))
}

#[test]
fn ordinary_stamps_keep_their_differences() {
    for steps in [[0.1, 0.9, 0.03, 0.5], [4.0, 3.0, 8.0, 4.0]] {
        let stamps = Vec::from_iter(
            steps
                .iter()
                .cycle()
                .take(30)
                .scan(EPOCH, |stamp, step| Some(std::mem::replace(stamp, *stamp + step))),
        );
        assert_eq!(alone(&stamps), (stamps.iter().map(|stamp| stamp - EPOCH).collect(), 0));
    }
    let halves = Vec::from_iter((0..40).map(|number| f64::from(number) / 16.0));
    assert_eq!(interleaved(&steady(20), |stamp| stamp), (halves, 0));
}

#[test]
fn one_wild_stamp_changes_no_time_and_is_counted() {
    let expected = alone(&steady(20)).0;
    for at in 0..20 {
        let near = [EPOCH - 3.0, EPOCH + 9.0].into_iter().filter(|_| (2..19).contains(&at));
        for wild in [0.0, 9e9, -1e308, 1e308].into_iter().chain(near) {
            let mut stamps = steady(20);
            stamps[at] = wild;
            let (times, count) = alone(&stamps);
            // Among the first two, there is no usual step to go by.
            let error = if at < 2 { 0.06 } else { 0.0 };
            let agree = times.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= error);
            assert!(agree && count == 1, "{wild} at {at}: {count} {times:?}");
        }
    }
}

#[test]
fn a_gap_counts_once_the_next_frame_confirms_it() {
    let stamps = [steady(4), steady(804)[800..].into()].concat();
    let expected = vec![0.0, 0.125, 0.25, 0.375, 0.5, 100.125, 100.25, 100.375];
    assert_eq!(alone(&stamps), (expected, 0));
    for offset in [0.0, 6.0, -EPOCH] {
        let (times, wild) = interleaved(&stamps, |stamp| stamp + offset);
        assert!(times[9] < 1.0 && (times[15] - 100.4).abs() < 0.04 && wild == 0, "{times:?}");
    }
    let slow = Vec::from_iter((0..5).map(|number| f64::from(number) * 20.0));
    assert_eq!(alone(&slow).0[2..], slow[2..]);
}

#[test]
fn a_new_recording_goes_on_from_the_last() {
    let twice = [steady(40), steady(40)].concat();
    for (times, wild) in [alone(&twice), interleaved(&twice, |stamp| stamp)] {
        assert!((9.8..9.95).contains(&times[times.len() - 1]) && wild == 0, "{times:?}");
    }
}

#[test]
fn a_second_sensor_does_not_speed_time_up_whatever_its_clock() {
    let set_midway = |stamp| if stamp > EPOCH + 5.0 { stamp + 500.0 } else { stamp };
    let clocks: [(&dyn Fn(f64) -> f64, u64); 5] = [
        (&|stamp| stamp + 6.0, 0),
        (&|stamp| stamp - 3.0, 0),
        (&|stamp| stamp - EPOCH, 0),
        (&|_| f64::NAN, 0),
        (&set_midway, 1),
    ];
    for (second, expected) in clocks {
        let (times, wild) = interleaved(&steady(81), second);
        assert!((10.0..10.1).contains(&times[161]) && wild == expected, "{wild} {times:?}");
    }
    let (times, _) = interleaved(&[f64::NAN; 16], |stamp| stamp);
    assert!((times[31] - 1.0).abs() < 1e-9);
}

#[test]
fn a_fast_sensor_whose_clock_is_set_waits_for_a_slow_one_to_deny_the_gap() {
    let frames = steady(41).into_iter().enumerate().flat_map(|(number, stamp)| {
        let fast = (0, if number > 17 { stamp + 500.0 } else { stamp });
        [fast].into_iter().chain((number % 4 == 0).then_some((1, stamp)))
    });
    let (times, wild) = run(frames);
    assert_eq!((times.last(), wild), (Some(&5.0), 1));
}
