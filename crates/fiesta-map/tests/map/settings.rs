use crate::scenes::*;
use fiesta_map::*;

const EVERY_SETTING: &[(&str, &str)] = &[
    ("preset", "paper"),
    ("voxel", "0.25"),
    ("subvoxel", "true"),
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
    ("keep-frames", "true"),
    ("refine-poses", "true"),
    ("window", "20"),
    ("decay", "60"),
    ("memory-limit", "500"),
    ("on-memory-limit", "evict"),
    ("start-free", "0.5"),
    ("update-every", "3"),
    ("update-period", "0.5"),
    ("distances", "everywhere"),
    ("horizon", "10"),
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
    // Only the exact engine has a horizon.
    assert!(MapperBuilder::from(settings.clone()).build().is_err());
    settings.horizon = None;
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
            "voxel = 0.1\n\nmax_rnage = 3",
            "line 3: there is no setting `max_rnage`; did you mean `max_range`",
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
        "horizon",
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
            "engine = 'wavefront'\nhorizon = 10",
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

#[test]
fn every_option_is_read_back_from_its_own_text() {
    let others = [
        ("poses", "a b.txt"),
        ("intrinsics", "500,500,320,240.5"),
        ("depth-scale", "5000"),
        ("depth-along-ray", "false"),
        ("topic", "/points"),
        ("world-frame", "odom"),
        ("pose-topic", "/pose"),
        ("sensor-frame", "lidar"),
        ("mount", "1,2,3,0,1,0,0"),
        ("camera-body-frame", "true"),
        ("pose-axes", "frd"),
        ("invert-poses", "true"),
        ("quaternion-order", "wxyz"),
        ("points-in-world", "true"),
        ("pose-offset", "-1"),
        ("time-offset", "-0.5"),
        ("max-pose-gap", "inf"),
        ("obstacles", "true"),
        ("corrections", "/path"),
        ("skip-frames", "2"),
        ("max-frames", "3"),
        ("drop-bad-frames", "true"),
        ("slice", "y=-1.5"),
        ("mesh", "true"),
        ("band", "0,2"),
        ("up", "-y"),
    ];
    let all = [EVERY_SETTING, &others].concat();
    assert_eq!(all.len(), Config::options().count());
    let mut config = Config::default();
    for (option, (name, text)) in Config::options().zip(all) {
        assert!(config.texts(option.key()).is_empty() && option.help().ends_with('.'), "{name}");
        config.set(&name.replace('-', "_"), text).unwrap();
        assert_eq!(config.texts(option.key()), [text.replace(", ", ",")], "{name}");
    }
    config.check().unwrap();
}

#[test]
fn a_value_that_cannot_be_used_is_known_by_its_option() {
    let numbers =
        Config::options().filter(|it| it.part() == Part::Map && it.kind() == Kind::Number);
    for key in numbers.map(Description::key) {
        let mut settings = Settings::default();
        settings.set(key.name(), "-1").unwrap();
        let error = MapperBuilder::from(settings).build().unwrap_err();
        assert!(matches!(&error, Error::Setting(error) if error.key() == Some(key)), "{error}");
        let spelled = error.message().spelled(|key, _| format!("<{}>", key.keyword()));
        assert!(
            spelled.contains(&format!("<{}>", key.keyword())) && !spelled.contains("--"),
            "{spelled}"
        );
    }
}

#[test]
fn a_warning_names_its_options_by_identity() {
    let mapper = mapped(&Mapper::builder(), &[cloud(Point3::origin(), &[[90.0, 0.0, 0.0]])]);
    let [warning] = &mapper.warnings()[..] else { panic!("{:?}", mapper.warnings()) };
    assert_eq!(Vec::from_iter(warning.message().keys()), [Key::MAX_RANGE]);
    assert!(warning.to_string().ends_with("raise --max-range"));
}
