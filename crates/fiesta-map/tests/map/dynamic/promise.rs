//! After a frame, the voxel of each return, or one that shares a face with it, is an obstacle.

use super::*;
use proptest::prelude::*;

/// The sensor's place, the seconds since the last frame, the sensor's number, and the specks.
type View = ([f64; 3], f64, usize, Vec<[f64; 3]>);

/// Patches and specks that jump about before a wall, from a sensor that wanders.
fn frames() -> impl Strategy<Value = Vec<Frame<'static>>> {
    let triple = |reach: f64| prop::array::uniform3(-reach..reach);
    let patch = (triple(0.5), 1..7, 1..7, triple(0.25), 0..20u32, 1..20u32);
    let frame = (triple(0.15), 0.0..0.4, 0..2usize, prop::collection::vec(triple(0.7), 0..4));
    (prop::collection::vec(patch, 1..5), prop::collection::vec(frame, 8..30)).prop_map(
        |(patches, frames)| {
            let mut time = 0.0;
            let frame = |(number, (eye, seconds, sensor, specks)): (u32, View)| {
                let sheet = |corner: Point3<f64>, wide: i32, high: i32| {
                    (0..wide * high).map(move |n| {
                        corner + Vector3::new(0.0, f64::from(n % wide), f64::from(n / wide)) * 0.08
                    })
                };
                let mut points: Vec<_> = sheet(at(2.5, -1.2, -1.2), 30, 30).collect();
                for &(place, wide, high, step, from, lasts) in &patches {
                    if let Some(age) = number.checked_sub(from).filter(|age| *age < lasts) {
                        let corner = at(1.5, 0.0, 0.0) + Vector3::from(place);
                        points.extend(sheet(
                            corner + Vector3::from(step) * f64::from(age / 2),
                            wide,
                            high,
                        ));
                    }
                }
                points.extend(specks.iter().map(|it| at(1.5, 0.0, 0.0) + Vector3::from(*it)));
                let local: Vec<[f64; 3]> =
                    points.iter().map(|it| (it - Point3::from(eye)).into()).collect();
                time += seconds;
                cloud(eye.into(), &local).with_time(time).with_sensor(sensor)
            };
            (0..).zip(frames).map(frame).collect()
        },
    )
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn every_return_is_shown_unless_it_is_a_lone_speck_in_free_space(frames in frames(), variant in 0..6) {
        let builder = Mapper::builder().max_distance(0.3).min_range(0.0);
        let mut mapper = match variant {
            0 => builder.decay(0.5),
            1 => builder.engine(EngineKind::Wavefront).block_size(4),
            2 => builder.miss(0.35).occupied_above(0.8),
            3 => builder.window(6.0).unknown_space(UnknownSpace::Obstacle),
            _ => builder,
        }.build().unwrap();
        let mut waiting = Vec::<(f64, VoxelIndex)>::new();
        for frame in &frames {
            mapper.integrate(frame).unwrap();
            let (field, now, points) = (mapper.update(), frame.time().unwrap(), returns(frame));
            let hit: BTreeSet<_> = points.iter().map(|it| field.lattice().voxel_at(it).unwrap()).collect();
            let mut unseen = BTreeSet::new();
            for point in points.iter().filter(|it| !is_shown(&field, it)) {
                let voxel = field.lattice().voxel_at(point).unwrap();
                let round = VoxelBox::new(voxel, voxel).grown(1);
                prop_assert_eq!(round.voxels().filter(|it| hit.contains(it)).count(), 1);
                prop_assert!(field.state(voxel) == State::Free);
                prop_assert!(!waiting.iter().any(|(since, it)| now - since < 0.5 && *it == voxel));
                unseen.insert(voxel);
            }
            waiting.extend(unseen.into_iter().map(|voxel| (now, voxel)));
            prop_assert!(sightings(&field).iter().all(|it| field.state(*it) == State::Occupied));
        }
        prop_assert_eq!(mapper.field().occupied_voxels().count() as u64, mapper.statistics().occupied_voxels);
        prop_assert!(variant == 1 || mapper.verify().wrong_voxels == 0);
    }
}
