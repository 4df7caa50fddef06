//! Opening a part of a map, cropping and coarsening.

use fiesta_map::{
    DistanceField, Mapper, Point3, SavedMap, Settings, Shape, State, UnknownSpace, VoxelBox,
    VoxelIndex, clearance, query,
};
use fiesta_sim::{Sensor, Tour};

fn scattered(count: u32, [low, high]: [[f64; 3]; 2]) -> impl Iterator<Item = Point3<f64>> {
    let steps = [0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9];
    (0..count).map(move |n| {
        [0, 1, 2]
            .map(|at| low[at] + (high[at] - low[at]) * (f64::from(n) * steps[at]).fract())
            .into()
    })
}

/// A room that someone walks through, beside a long street with posts.
fn town() -> Mapper {
    let tour = Tour::room().with_walker().with_sensor(Sensor::depth_camera(80, 60, 87.0));
    let mut mapper = Mapper::builder().voxel_size(0.1).max_distance(1.0).build().unwrap();
    let street = [[10.0, -6.0, -2.0], [110.0, 6.0, 2.0]];
    mapper.set_shape(&Shape::cuboid(street[0].into(), street[1].into()), State::Free).unwrap();
    mapper.set_points(scattered(3000, street), State::Occupied).unwrap();
    tour.frames().for_each(|frame| drop(mapper.integrate(&frame)));
    assert!(!mapper.update().tracks().is_empty());
    mapper
}

#[test]
fn a_saved_map_answers_as_the_loaded_one() {
    let (folder, mapper) = (tempfile::tempdir().unwrap(), town());
    let path = folder.path().join("town.fiesta");
    mapper.save(&path).unwrap();
    for unknown in [UnknownSpace::Free, UnknownSpace::Obstacle] {
        let mut settings = Settings::default();
        settings.unknown = Some(unknown);
        let map = SavedMap::with_settings(&path, &settings).unwrap();
        let (lazy, whole) =
            (map.field(), Mapper::builder().unknown_space(unknown).load(&path).unwrap().field());
        let walker = whole.sighted_voxels().map(|voxel| whole.lattice().centre(voxel));
        for point in scattered(4000, [[-8.0, -8.0, -3.0], [115.0, 8.0, 4.0]]).chain(walker) {
            assert_eq!(lazy.sample(&point), whole.sample(&point));
            let [a, b] =
                [&lazy, &whole].map(|it| it.closest_obstacle(&point).map(|it| it.distance));
            assert_eq!(a, b);
            assert_eq!(
                clearance::sphere_is_free(&lazy, &point, 0.5),
                clearance::sphere_is_free(&whole, &point, 0.5)
            );
        }
        assert!(lazy.tracks() == whole.tracks() && lazy.changed_since(&whole).unwrap().is_empty());
        let (summary, counts) = (map.summary().unwrap(), mapper.statistics());
        assert_eq!(
            (summary.observed_voxels, summary.occupied_voxels),
            (counts.observed_voxels, counts.occupied_voxels)
        );
        assert_eq!(summary.bounds, whole.observed_bounds());
    }
}

#[test]
fn damage_is_found_where_it_is_read_and_never_frees_space() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("town.fiesta");
    town().save(&path).unwrap();
    let whole = std::fs::read(&path).unwrap();
    let last = (0..whole.len()).rfind(|at| whole[*at..].starts_with(b"BLKS")).unwrap();
    let mut bytes = whole.clone();
    bytes[last + 30] ^= 1;
    std::fs::write(&path, bytes).unwrap();
    let map = SavedMap::open(&path).unwrap();
    assert!(
        map.field().sample(&Point3::new(20.0, 0.0, 0.0)).unwrap().distance > 0.0
            && map.check().is_ok()
    );
    assert!(map.field().sample(&Point3::new(109.5, 0.0, 0.0)).unwrap().distance < 0.0);
    assert!(map.check().unwrap_err().to_string().contains("town.fiesta"));
    for bytes in [&whole[..last + 40], &whole[..whole.len() - 1], &[&whole[..], &[0]].concat()] {
        std::fs::write(&path, bytes).unwrap();
        assert!(SavedMap::open(&path).is_err());
    }
}

#[test]
fn a_map_of_the_first_release_opens_in_part() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/map/format-1.fiesta");
    let (map, whole) = (SavedMap::open(path).unwrap(), Mapper::load(path).unwrap());
    assert!(map.field().changed_since(&whole.field()).unwrap().is_empty());
    assert_eq!(map.summary().unwrap().observed_voxels, whole.statistics().observed_voxels);
}

#[test]
fn a_coarse_voxel_is_an_obstacle_if_any_part_of_it_is() {
    for (unknown, size) in
        [(UnknownSpace::Free, 0.2), (UnknownSpace::Free, 0.25), (UnknownSpace::Obstacle, 0.3)]
    {
        let mut mapper = Mapper::builder().unknown_space(unknown).build().unwrap();
        mapper.set_shape(&Shape::sphere(Point3::origin(), 1.7), State::Free).unwrap();
        mapper.set_points(scattered(40, [[-2.0; 3], [2.0; 3]]), State::Occupied).unwrap();
        let (fine, inset) = (mapper.update(), fiesta_map::Vector3::repeat(size / 2.0 - 1e-4));
        let coarse = fine.coarsened(size).unwrap();
        for voxel in VoxelBox::new([-12; 3].into(), [12; 3].into()).voxels() {
            let centre = coarse.lattice().centre(voxel);
            let parts = query::voxels_between(fine.lattice(), &(centre - inset), &(centre + inset))
                .unwrap();
            let states: Vec<_> = parts.voxels().map(|it| fine.state(it)).collect();
            let is_feared = unknown == UnknownSpace::Obstacle && states.contains(&State::Unknown);
            let most = states.into_iter().max_by_key(|state| *state as u8).unwrap();
            assert_eq!(
                coarse.state(voxel),
                if most == State::Free && is_feared { State::Unknown } else { most }
            );
        }
        assert!(fine.coarsened(0.05).is_err() && fine.coarsened(f64::NAN).is_err());
    }
}

#[test]
fn a_crop_keeps_the_distance_to_what_it_leaves_out() {
    let mut mapper = Mapper::builder().build().unwrap();
    mapper.set_shape(&Shape::sphere(Point3::origin(), 2.0), State::Free).unwrap();
    mapper.set_voxel(VoxelIndex::new(6, 0, 0), State::Occupied);
    let area = VoxelBox::new([-3; 3].into(), [5; 3].into());
    let part = mapper.update().cropped(area);
    assert_eq!((part.observed_bounds(), part.occupied_voxels().count()), (Some(area), 0));
    assert_eq!(part.voxel(VoxelIndex::new(5, 0, 0)).distance, Some(0.1));
}
