use crate::scenes::*;
use fiesta_map::*;

const EVERY_SETTING: &[(&str, &str)] = &[
    ("preset", "paper"),
    ("voxel", "0.25"),
    ("min-range", "1"),
    ("max-range", "9"),
    ("max-distance", "inf"),
    ("unknown", "obstacle"),
    ("engine", "wavefront"),
    ("connectivity", "6"),
    ("queue", "priority"),
    ("unsigned", "true"),
    ("index", "array"),
    ("block-size", "4"),
    ("bounds", "-2,-2,-2, 2,2,2.5"),
    ("hit", "0.8"),
    ("miss", "0.3"),
    ("clamp", "0.1,0.9"),
    ("occupied-above", "0.6"),
    ("fusion", "surface"),
    ("deskew", "off"),
    ("clear-missing", "3"),
    ("depth-margin", "2"),
    ("depth-tolerance", "0.1"),
    ("height-band", "-inf,2"),
    ("body", "-1,-1,-1,0,0,0"),
    ("window", "20"),
    ("decay", "60"),
    ("memory-limit", "500"),
    ("on-memory-limit", "evict"),
    ("start-free", "0.5"),
    ("update-every", "3"),
    ("update-period", "0.5"),
    ("threads", "2"),
    ("simd", "baseline"),
    ("declare", "free:0,0,-1,0.5"),
];

#[test]
fn every_setting_goes_from_text_through_toml_into_a_mapper() {
    assert_eq!(EVERY_SETTING.iter().map(|(key, _)| *key).collect::<Vec<_>>(), Settings::KEYS);
    let mut settings = Settings::default();
    EVERY_SETTING.iter().for_each(|(key, text)| settings.set(key, text).unwrap());
    assert_eq!(settings.to_toml().lines().count(), EVERY_SETTING.len());
    assert_eq!(Settings::from_toml(&settings.to_toml()).unwrap(), settings);
    let mapper = MapperBuilder::from(settings.clone()).build().unwrap();
    settings.preset = None;
    assert_eq!(mapper.settings(), &settings);
}

#[test]
fn flags_win_over_a_file_and_both_over_a_preset() {
    let file =
        Settings::from_toml("preset = 'paper'\nvoxel = 1\nmiss = 0.3\nconnectivity = 26").unwrap();
    let flags = Settings::from_toml("connectivity = 6").unwrap();
    let found = MapperBuilder::from(flags.or(&file)).build().unwrap().settings().clone();
    assert_eq!(
        (found.connectivity, found.voxel, found.miss, found.occupied_above),
        (Some(6), Some(1.0), Some(0.3), Some(0.8))
    );
}

#[test]
fn the_paper_preset_needs_two_sightings_and_has_no_distance_limit() {
    let frame = cloud(at(0.05, 0.05, 0.05), &[[29.0, 0.0, 0.0]]);
    let start = |frames: &[Frame<'_>]| {
        mapped(&Mapper::builder().preset(Preset::Paper), frames).field().voxel([0; 3].into())
    };
    assert_eq!(start(std::slice::from_ref(&frame)).distance, Some(f32::INFINITY));
    assert_eq!(start(&[frame.clone(), frame]).distance, Some(29.0));
    assert!(Mapper::builder().preset(Preset::Paper).engine(EngineKind::Exact).build().is_ok());
}

#[test]
fn defaults_follow_the_input() {
    let (depth, scan) = (&visit()[0], &cloud(Point3::origin(), &[]));
    for (frame, voxel, ranges) in [(depth, 0.05, [0.3, 5.0]), (scan, 0.1, [0.5, 30.0])] {
        let mapper = Mapper::builder().defaults_for(frame).build().unwrap();
        assert_eq!((mapper.settings().voxel, mapper.ranges_for(frame)), (Some(voxel), ranges));
    }
}

#[test]
fn a_mistake_in_a_settings_file_is_shown_with_its_line() {
    for (text, words) in [
        (
            "voxel = 0.1\n\nmax_range = 3",
            "line 3, at \"max_range = 3\": unknown setting `max_range`",
        ),
        ("voxel = 'fine'", "expected a number"),
        ("engine = 'fast'", "`exact` or `wavefront`"),
        ("clamp = [0.1]", "expected 2 numbers, found 1"),
        ("clamp = [0.1, 0.5, 0.9]", "found 3"),
        ("declare = ['free:1,2']", "STATE:X,Y,Z,RADIUS"),
        ("voxel = ", "line 1"),
    ] {
        let error = Settings::from_toml(text).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    assert!(Settings::default().set("voxel", "1\nhit = 0.9").is_err());
    assert!(Settings::default().set("clamp", "0.1,0.5,0.9").is_err());
    assert!(Settings::default().set("colour", "1").is_err());
}

#[test]
fn a_value_that_cannot_be_used_is_refused() {
    let numbers = [
        "voxel",
        "max-range",
        "max-distance",
        "hit",
        "clear-missing",
        "depth-tolerance",
        "window",
        "decay",
        "memory-limit",
        "start-free",
        "update-period",
    ];
    let mut cases: Vec<_> = numbers
        .iter()
        .flat_map(|key| ["0", "-1", "nan"].map(|value| format!("{key} = {value}")))
        .collect();
    cases.extend(
        [
            "max-distance = inf",
            "connectivity = 6",
            "engine = 'wavefront'\nconnectivity = 7",
            "block-size = 3",
            "index = 'array'",
            "index = 'hash'\nbounds = [0,0,0,1,1,1]",
            "bounds = [0,0,0,1e5,1e5,1e5]",
            "bounds = [0,0,0,nan,1,1]",
            "update-every = 0",
            "threads = 0",
            "height-band = [2,1]",
            "memory-limit = 0.0001",
            "min-range = 3\nmax-range = 2",
            "declare = ['free:0,0,0,1e7']",
        ]
        .map(String::from),
    );
    for text in cases {
        assert!(
            MapperBuilder::from(Settings::from_toml(&text).unwrap()).build().is_err(),
            "{text}"
        );
    }
}
