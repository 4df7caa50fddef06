//! Stamps that are wrong, and clocks that differ.

use crate::scenes::*;
use fiesta_map::*;

const OBSTACLE: [f64; 3] = [2.05, 0.05, 0.05];

/// Ten frames a second. Only the first five see the obstacle.
fn frame(number: u32) -> Frame<'static> {
    let point = if number < 5 { OBSTACLE } else { [-2.05, 0.05, 0.05] };
    cloud(Point3::origin(), &[point]).with_time(1.7e9 + f64::from(number) / 10.0)
}

fn is_kept(mapper: &Mapper) -> bool {
    state_at(&mapper.field(), OBSTACLE.into()) == State::Occupied
}

#[test]
fn one_wild_stamp_ages_nothing_and_is_warned_of() {
    for wild in [0.0, 1.7e9 - 40.0, 1.7e9 + 40.0, 4e9] {
        let mut frames = Vec::from_iter((0..20).map(frame));
        frames[12] = frame(12).with_time(wild);
        let mapper = mapped(&Mapper::builder().decay(30.0), &frames);
        let [warning] = &mapper.warnings()[..] else { panic!("{:?}", mapper.warnings()) };
        assert!(is_kept(&mapper) && warning.kind() == WarningKind::WildStamp, "{wild}");
        assert!(warning.to_string().contains(&format!("to {wild:.3} s")), "{warning}");
    }
}

#[test]
fn a_real_gap_ages_the_map_even_if_it_is_saved_half_way() {
    let frames = Vec::from_iter((0..10).chain(400..403).map(frame));
    let (builder, folder) = (Mapper::builder().decay(30.0), tempfile::tempdir().unwrap());
    let unbroken = mapped(&builder, &frames);
    assert!(!is_kept(&unbroken) && unbroken.warnings().is_empty());
    mapped(&builder, &frames[..11]).save(folder.path().join("part.fiesta")).unwrap();
    let mut mapper = builder.resume(folder.path().join("part.fiesta")).unwrap();
    assert!(is_kept(&mapper));
    feed(&mut mapper, &frames[11..]);
    assert!(file_of(&mapper) == file_of(&unbroken));
}

#[test]
fn sensors_whose_clocks_differ_do_not_age_each_others_voxels() {
    for offset in [6.0, -6.0, 1e6] {
        let mut mapper = Mapper::builder().decay(30.0).build().unwrap();
        for number in 0..350 {
            let time = frame(number).time().unwrap() + 0.05 + offset;
            feed(&mut mapper, &[frame(number), frame(9).with_time(time).with_sensor(1)]);
            match number {
                5..300 => assert!(is_kept(&mapper), "{offset} {number}"),
                345.. => assert!(!is_kept(&mapper), "{offset} {number}"),
                _ => {}
            }
        }
        assert_eq!(mapper.warnings(), []);
    }
}
