//! Each query against its definition, voxel by voxel.

use fiesta_core::{
    BlockIndex, BlockStates, ClosestObstacle, DistanceField, Isometry3, Lattice, Point3, State,
    UnknownSpace, Vector3, Voxel, VoxelBox, VoxelIndex, VoxelSet,
};
use fiesta_query::*;
use proptest::prelude::*;
use std::collections::BTreeSet;

const SIZE: f64 = 0.25;

/// States alone, with no distances.
#[derive(Clone, Debug, Default)]
struct Scene {
    observed: VoxelSet,
    occupied: VoxelSet,
    unknown: UnknownSpace,
}

impl Scene {
    fn paint(&mut self, (area, state): &(VoxelBox, State)) {
        for (block, mask) in area.blocks().map(|block| (block, area.mask_in(block))) {
            for (set, is_in) in [
                (&mut self.observed, *state != State::Unknown),
                (&mut self.occupied, *state == State::Occupied),
            ] {
                if is_in { set.add(block, mask) } else { set.remove(block, mask) }
            }
        }
    }

    fn is_obstacle(&self, voxel: VoxelIndex) -> bool {
        self.block_states(voxel.block()).obstacles(self.unknown).contains(voxel.place())
    }

    fn touches(&self, point: Point3<f64>, radius: f64) -> bool {
        let own = self.lattice().voxel_at(&point).unwrap();
        VoxelBox::new(own, own).grown((radius / SIZE) as u16 + 1).voxels().any(|voxel| {
            let gap = (self.lattice().centre(voxel) - point).abs().add_scalar(-SIZE / 2.0);
            gap.sup(&Vector3::zeros()).norm() <= radius && self.is_obstacle(voxel)
        })
    }

    fn census(&self, voxels: impl Iterator<Item = VoxelIndex>) -> [u64; 3] {
        let mut counts = [0; 3];
        voxels.for_each(|voxel| counts[self.state(voxel) as usize] += 1);
        counts
    }

    fn frontiers(&self) -> BTreeSet<BTreeSet<VoxelIndex>> {
        let near = |voxel| VoxelBox::new(voxel, voxel).grown(1).voxels();
        let is_frontier = |voxel: &VoxelIndex| {
            let mut faces = near(*voxel).filter(|it| it.squared_distance(*voxel) == 1);
            self.state(*voxel) == State::Free && faces.any(|it| self.state(it) == State::Unknown)
        };
        let mut rest: BTreeSet<_> = self.observed.voxels().filter(is_frontier).collect();
        let mut clusters = BTreeSet::new();
        while let Some(seed) = rest.pop_first() {
            let (mut cluster, mut open) = (BTreeSet::new(), vec![seed]);
            while let Some(voxel) = open.pop() {
                cluster.insert(voxel);
                open.extend(near(voxel).filter(|it| rest.remove(it)));
            }
            clusters.insert(cluster);
        }
        clusters
    }
}

impl DistanceField for Scene {
    fn lattice(&self) -> Lattice {
        Lattice::new(SIZE).unwrap()
    }
    fn max_distance(&self) -> f64 {
        1.3
    }
    fn unknown_space(&self) -> UnknownSpace {
        self.unknown
    }
    fn blocks(&self) -> Vec<BlockIndex> {
        self.observed.blocks().map(|(block, _)| block).collect()
    }
    fn block_states(&self, block: BlockIndex) -> BlockStates {
        BlockStates::new(self.observed.mask(block), self.occupied.mask(block))
    }
    fn voxel(&self, voxel: VoxelIndex) -> Voxel {
        Voxel::new(self.state(voxel), None)
    }
    fn closest_obstacle(&self, _: &Point3<f64>) -> Option<ClosestObstacle> {
        None
    }
}

fn area(longest: i32) -> impl Strategy<Value = VoxelBox> {
    ([-12..10, -12..10, -9..3], [0..longest, 0..longest, 0..longest])
        .prop_map(|(low, sides)| VoxelBox::new(low.into(), VoxelIndex::from(low).offset(sides)))
}

fn strokes() -> impl Strategy<Value = Vec<(VoxelBox, State)>> {
    let any = prop::sample::select(vec![State::Unknown, State::Free, State::Occupied]);
    prop::collection::vec(prop_oneof![(area(16), Just(State::Free)), (area(4), any)], 1..24)
}

fn scene() -> impl Strategy<Value = Scene> {
    (strokes(), any::<bool>()).prop_map(|(strokes, fears)| {
        let unknown = if fears { UnknownSpace::Obstacle } else { UnknownSpace::Free };
        let mut scene = Scene { unknown, ..Scene::default() };
        strokes.iter().for_each(|stroke| scene.paint(stroke));
        scene
    })
}

fn point() -> impl Strategy<Value = Point3<f64>> {
    [-4.0..4.0, -4.0..4.0, -3.0..2.0].prop_map(Point3::from)
}

fn counts(census: Census) -> [u64; 3] {
    [census.unknown, census.free, census.occupied]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_box_counts_each_of_its_voxels(scene in scene(), area in area(14)) {
        prop_assert_eq!(counts(box_state(&scene, &area)), scene.census(area.voxels()));
        let all = box_state(&scene, &VoxelBox::ADDRESSABLE);
        prop_assert_eq!(all.free + all.occupied, scene.observed.count() as u64);
    }

    #[test]
    fn inflated_voxels_are_those_where_a_sphere_touches(scene in scene(), area in area(12), radius in 0.0..0.9) {
        let touches = |voxel: &VoxelIndex| scene.touches(scene.lattice().centre(*voxel), radius);
        prop_assert_eq!(inflated(&scene, &area, radius)?, area.voxels().filter(touches).collect());
    }

    #[test]
    fn no_free_place_is_nearer(scene in scene(), point in point(), radius in 0.0..0.6, within in 0.0..9.0) {
        let places = scene.observed.voxels().map(|it| scene.lattice().centre(it)).chain([point]);
        let mut places: Vec<_> = places.filter(|it| (it - point).norm() <= within).collect();
        places.sort_by(|a, b| (a - point).norm().total_cmp(&(b - point).norm()));
        let is_free = |it: &_| scene.state(scene.lattice().voxel_at(it).unwrap()) == State::Free;
        let expected = places.into_iter().find(|it| is_free(it) && !scene.touches(*it, radius));
        prop_assert_eq!(nearest_free(&scene, &point, radius, within)?, expected);
    }

    #[test]
    fn a_band_measures_to_the_nearest_column(scene in scene(), area in area(7)) {
        let band = band_distance(&scene, &area)?;
        let column = |x, y| (area.min().z..=area.max().z).map(move |z| VoxelIndex::new(x, y, z));
        let is_blocked = |x, y| column(x, y).any(|it| scene.is_obstacle(it));
        for at in 0..band.distance.len() {
            let (x, y) = (area.min().x + (at / band.shape[1]) as i32, area.min().y + (at % band.shape[1]) as i32);
            let steps = (-6..=6).flat_map(|a| (-6..=6).map(move |b| (a, b)));
            let others = steps.filter(|(a, b)| is_blocked(x + a, y + b) != is_blocked(x, y));
            let least = others.map(|(a, b)| f64::from(a).hypot(b.into()) * SIZE).fold(1.3, f64::min);
            let signed = if is_blocked(x, y) { -least } else { least };
            prop_assert!((f64::from(band.distance[at]) - signed).abs() < 1e-6);
            prop_assert_eq!(Some(band.state[at] as u8), column(x, y).map(|it| scene.state(it) as u8).max());
        }
    }

    #[test]
    fn rays_see_the_cubes_that_they_cross(scene in scene(), origin in point(), ends in prop::collection::vec(point(), 1..5), range in 0.0..3.0) {
        let (own, mut seen) = (scene.lattice().voxel_at(&origin).unwrap(), BTreeSet::new());
        for unit in ends.iter().map(|end| end.coords.normalize()) {
            let entry = |voxel: VoxelIndex| {
                let low = scene.lattice().corner(voxel) - origin;
                let [a, b] = [low, low.add_scalar(SIZE)].map(|face| face.component_div(&unit));
                let entry = a.inf(&b).max().max(0.0);
                (entry < a.sup(&b).min() && entry <= range).then_some((entry, voxel))
            };
            let crossed: Vec<_> = VoxelBox::new(own, own).grown(13).voxels().filter_map(entry).collect();
            let walls = crossed.iter().filter(|it| scene.state(it.1) == State::Occupied);
            let end = walls.map(|it| it.0).fold(range, f64::min);
            seen.extend(crossed.iter().filter(|it| it.0 <= end).map(|it| it.1));
        }
        let found = seen_along(&scene, &origin, ends.iter().map(|end| end.coords), range)?;
        prop_assert_eq!(counts(found), scene.census(seen.into_iter()));
    }

    #[test]
    fn frontiers_follow_each_change(strokes in strokes()) {
        let (mut scene, mut graph) = (Scene::default(), FrontierGraph::default());
        for batch in strokes.chunks(3) {
            batch.iter().for_each(|stroke| scene.paint(stroke));
            graph.update(&scene, &Vec::from_iter(batch.iter().flat_map(|it| it.0.blocks())));
            let (mut found, lattice) = (BTreeSet::new(), scene.lattice());
            for cluster in graph.clusters() {
                let voxels = graph.cluster_at(lattice.voxel_at(&cluster.goal).unwrap());
                let sum: Vector3<f64> = voxels.voxels().map(|it| lattice.centre(it).coords).sum();
                prop_assert!((sum / cluster.voxels as f64 - cluster.centroid.coords).norm() < 1e-9);
                prop_assert_eq!((Some(cluster.bounds), cluster.voxels), (voxels.bounds(), voxels.count() as u64));
                prop_assert!(found.insert(voxels.voxels().collect()));
            }
            prop_assert_eq!(found, scene.frontiers());
        }
    }
}

#[test]
fn a_view_of_unknown_space_has_its_sectors_volume_and_ends_at_a_wall() {
    let (mut scene, sight) = (Scene::default(), Sight::new(90.0, [-30.0, 30.0], 15.0).unwrap());
    let along_y = Isometry3::new(Vector3::repeat(0.1), Vector3::z() * 90f64.to_radians());
    let volume = seen_from(&scene, &along_y, &sight).unwrap().unknown as f64 * SIZE.powi(3);
    let sector = 90f64.to_radians() * 15f64.powi(3) / 3.0;
    assert!((0.97..1.1).contains(&(volume / sector)), "{volume} for {sector}");
    scene.paint(&(VoxelBox::new([-9, 4, -9].into(), [9, 4, 9].into()), State::Occupied));
    let walled = seen_from(&scene, &along_y, &sight).unwrap();
    assert!(walled.unknown < 200 && walled.occupied > 30, "{walled:?}");
}

#[test]
fn arguments_that_cannot_be_used_are_refused() {
    let (scene, origin) = (Scene::default(), Point3::origin());
    let small = VoxelBox::new([0; 3].into(), [1; 3].into());
    assert!(inflated(&scene, &VoxelBox::ADDRESSABLE, 0.1).is_err());
    assert!(inflated(&scene, &small, f64::NAN).is_err());
    assert!(band_distance(&scene, &VoxelBox::ADDRESSABLE).is_err());
    assert!(nearest_free(&scene, &Point3::new(f64::NAN, 0.0, 0.0), 0.1, 1.0).is_err());
    assert_eq!(nearest_free(&scene, &origin, 0.1, f64::INFINITY), Ok(None));
    assert!(seen_along(&scene, &origin, [Vector3::zeros()], 1.0).is_err());
    assert!(seen_along(&scene, &origin, [Vector3::x()], 1e9).is_err());
    assert!(Sight::new(400.0, [0.0, 0.0], 1.0).is_err());
}
