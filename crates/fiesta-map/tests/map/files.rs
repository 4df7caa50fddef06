use crate::scenes::*;
use fiesta_map::*;
use std::path::{Path, PathBuf};

fn saved(mapper: &Mapper, folder: &tempfile::TempDir) -> PathBuf {
    let path = folder.path().join("map.fiesta");
    mapper.save(&path).unwrap();
    path
}

fn everything() -> MapperBuilder {
    let builder = Mapper::builder()
        .window(3.5)
        .decay(0.9)
        .depth_tolerance(0.2)
        .depth_margin(2)
        .start_free(0.5);
    builder.declare(Shape::sphere(at(3.0, 0.0, 1.2), 0.2), State::Occupied)
}

#[test]
fn a_saved_map_loads_to_the_same_answers_and_settings() {
    let folder = tempfile::tempdir().unwrap();
    for builder in
        [Mapper::builder(), everything().unknown_space(UnknownSpace::Obstacle).block_size(4)]
    {
        let mapper = mapped(&builder, &visit());
        let loaded = Mapper::load(saved(&mapper, &folder)).unwrap();
        assert!(contents(&loaded.field()) == contents(&mapper.field()));
        assert_eq!(
            (loaded.settings(), loaded.sensor_path()),
            (mapper.settings(), mapper.sensor_path())
        );
        assert!(file_of(&loaded) == file_of(&mapper));
    }
}

#[test]
fn a_resumed_run_gives_the_map_of_an_unbroken_one() {
    let (frames, folder) = (visit(), tempfile::tempdir().unwrap());
    let evicting = Mapper::builder().memory_limit(0.3).on_memory_limit(OnMemoryLimit::Evict);
    for builder in [Mapper::builder(), everything(), evicting] {
        let unbroken = mapped(&builder, &frames);
        for (cut, resuming) in
            [(0, &builder), (5, &Mapper::builder()), (12, &builder), (20, &Mapper::builder())]
        {
            let mut mapper =
                resuming.resume(saved(&mapped(&builder, &frames[..cut]), &folder)).unwrap();
            feed(&mut mapper, &frames[cut..]);
            assert!(contents(&mapper.field()) == contents(&unbroken.field()), "{cut} {builder:?}");
            assert!(file_of(&mapper) == file_of(&unbroken), "{cut} {builder:?}");
        }
    }
}

#[test]
fn resuming_refuses_settings_that_contradict_the_map() {
    let folder = tempfile::tempdir().unwrap();
    let path =
        saved(&mapped(&Mapper::builder().voxel_size(0.2).max_range(4.0), &visit()[..2]), &folder);
    let new = Mapper::builder;
    let contradictions = [
        (new().voxel_size(0.1), "--voxel is 0.1, but the map was made with 0.2"),
        (new().max_range(5.0), "--max-range"),
        (new().hit(0.9), "--hit"),
        (new().fusion(Fusion::Plain), "--fusion"),
        (new().preset(Preset::Paper), "--max-distance"),
    ];
    for (builder, words) in contradictions {
        let error = builder.resume(&path).unwrap_err();
        assert!(
            matches!(error, Error::Contradiction { .. }) && error.to_string().contains(words),
            "{error}"
        );
    }
    let mut mapper =
        new().voxel_size(0.2).defaults_for_depth(true).threads(2).decay(1.0).resume(&path).unwrap();
    assert!(mapper.statistics().observed_voxels > 0);
    feed(&mut mapper, &[0.0, 2.0].map(|time| cloud(Point3::origin(), &[]).with_time(time)));
    assert_eq!(mapper.statistics().observed_voxels, 0);
}

#[test]
fn a_map_of_the_paper_preset_loads_under_the_exact_engine() {
    let folder = tempfile::tempdir().unwrap();
    let paper = mapped(&Mapper::builder().preset(Preset::Paper), &visit()[..6]);
    let path = saved(&paper, &folder);
    assert_eq!(Mapper::load(&path).unwrap().field().max_distance(), f64::INFINITY);
    let exact = Mapper::builder()
        .engine(EngineKind::Exact)
        .unknown_space(UnknownSpace::Obstacle)
        .load(&path)
        .unwrap();
    assert_eq!(voxels(&exact.field(), State::Occupied), voxels(&paper.field(), State::Occupied));
    assert_eq!(exact.verify().wrong_voxels, 0);
    assert!(matches!(
        Mapper::builder().voxel_size(0.3).load(&path),
        Err(Error::Contradiction { .. })
    ));
}

#[test]
fn a_file_with_unusable_contents_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let (path, lattice) = (folder.path().join("odd.fiesta"), Lattice::new(0.1).unwrap());
    for (settings, section, place) in [
        ("hit = 7.0", &b""[..], "settings"),
        ("colour = 1", b"", "settings"),
        ("", &[255; 9], "section path"),
        ("", &[1, 2, 3], "section trks"),
        ("", &[2, 0, 0, 0, 0], "section sens"),
        ("", &[9; 5], "section objs"),
    ] {
        let tag = *place.as_bytes().last_chunk().unwrap();
        io::write_map(&path, lattice, settings, |file| file.section(tag, section)).unwrap();
        let error = Mapper::load(&path).unwrap_err().to_string();
        assert!(error.contains("odd.fiesta") && error.contains(place), "{error}");
    }
}

/// The frames of the fixture: one row of pixels, whose middle comes nearer and then leaves.
fn fixture_frame(number: u16) -> Frame<'static> {
    let pixels = vec![2050, 2050, if number < 3 { 1050 } else { 2050 }, 2050, 0];
    let image =
        DepthImage::new(pixels, 5, 1, Intrinsics::new(10.0, 10.0, 2.0, 0.0).unwrap()).unwrap();
    Frame::new(Isometry3::translation(0.05, 0.05, 0.0), image).unwrap().with_time(number.into())
}

#[test]
fn a_map_of_format_1_opens_whole() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/map/format-1.fiesta");
    let mut mapper = Mapper::load(path).unwrap();
    let (field, settings) = (mapper.field(), mapper.settings());
    assert_eq!(
        (settings.voxel, settings.decay, settings.depth_tolerance),
        (Some(0.1), Some(30.0), Some(0.2))
    );
    let occupied =
        [[-10, -10, -10], [-4, 0, 20], [-2, 0, 20], [0, 0, 10], [2, 0, 20]].map(VoxelIndex::from);
    assert_eq!(Vec::from_iter(voxels(&field, State::Occupied)), occupied);
    assert_eq!(field.voxel(VoxelIndex::new(0, 0, 5)), Voxel::new(State::Free, Some(0.5)));
    assert!((mapper.probability(occupied[3]).unwrap() - 0.9276).abs() < 1e-4);
    assert_eq!(mapper.sensor_path(), [at(0.05, 0.05, 0.0)]);

    // The previous image denies the middle pixel, and what only it saw then decays.
    feed(&mut mapper, &[fixture_frame(40)]);
    assert_eq!(mapper.statistics().points_filtered, 1);
    assert_eq!(mapper.field().state(occupied[3]), State::Unknown);
    assert_eq!(mapper.statistics().occupied_voxels, 4);
}

/// The other fixture's frames: a planar scan of a wall, before which someone walks at 1 m/s.
fn walker_frame(number: i32) -> Frame<'static> {
    let point = |slope: f64| {
        let x = if (2.0 * slope + 1.0 - 0.1 * f64::from(number)).abs() < 0.2 { 2.0 } else { 4.0 };
        [x, x * slope, 0.0]
    };
    let points: Vec<_> = (-150..=150).map(|beam| point(f64::from(beam) / 300.0)).collect();
    cloud(at(0.05, 0.05, 0.05), &points).with_time(f64::from(number) / 10.0)
}

#[test]
fn maps_with_a_track_open_whole_and_go_on_in_either_form_of_their_sections() {
    for name in ["format-1-dynamic.fiesta", "format-1-tracks-1.fiesta"] {
        goes_on(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/map").join(name));
    }
}

#[test]
fn damaged_sections_of_moving_things_are_refused_or_can_be_mapped_on() {
    let folder = tempfile::tempdir().unwrap();
    let path =
        saved(&mapped(&Mapper::builder(), &Vec::from_iter((0..16).map(walker_frame))), &folder);
    let sections = io::MapReader::open(&path).unwrap().filter_map(|item| match item.unwrap() {
        io::MapItem::Section(tag @ ([b't', b'r', ..] | [b's', b'e', b'n', _]), bytes) => {
            Some((tag, bytes))
        }
        _ => None,
    });
    let (sections, lattice) = (Vec::from_iter(sections), Lattice::new(0.1).unwrap());
    let mut refused = 0;
    for ((tag, bytes), at) in sections.iter().flat_map(|it| (0..300).map(move |at| (it, 3 * at))) {
        let mut bytes = bytes.clone();
        let at = if at % 2 == 0 { at } else { 31 * at } % bytes.len();
        bytes[at] ^= [0x7f, 0x40, 0xff, 0x80][at % 4];
        io::write_map(&path, lattice, "fusion = 'dynamic'", |file| file.section(*tag, &bytes))
            .unwrap();
        match Mapper::load(&path) {
            Ok(mut mapper) => feed(&mut mapper, &[walker_frame(16)]),
            Err(_) => refused += 1,
        }
    }
    assert!(sections.len() == 2 && (1..600).contains(&refused), "{refused}");
}

fn goes_on(path: &Path) {
    let mut mapper = Mapper::builder().resume(path).unwrap();
    let statistics = mapper.statistics();
    assert_eq!((statistics.observed_voxels, statistics.occupied_voxels), (838, 46));
    for (number, y) in [(16, 0.55), (17, 0.65), (18, 0.75)] {
        let field = mapper.update();
        let [track] = field.tracks() else { panic!("{:?}", field.tracks()) };
        assert!(track.id == 1 && (track.position - at(2.05, y, 0.05)).norm() < 0.06, "{track:?}");
        assert!((track.velocity - Vector3::y()).norm() < 0.1, "{track:?}");
        mapper.integrate(&walker_frame(number)).unwrap();
    }
    mapper.drop_sightings();
    assert!(mapper.update().occupied_voxels().all(|voxel| voxel.x == 40));
}
