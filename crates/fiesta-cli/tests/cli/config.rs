use crate::sandbox::Sandbox;
use serde_json::json;

const LAUNCH: &str = r#"<?xml version="1.0"?>
<launch>
  <arg name="size" default="0.2"/>
  <arg name="local" default="false"/>
  <node pkg="rviz" type="rviz" name="rviz"><param name="resolution" value="9"/></node>
  <node pkg="fiesta" type="test_fiesta" name="fiesta">
    <param name="resolution" value="$(arg size)"/>
    <param name="max_ray_length" value="+8"/>
    <param name="global_map" value="false" if="$(arg local)"/>
    <!-- <param name="p_hit" value="0.99"/> -->
    <param name="lx" value="-1"/>
    <param name="reserved_size" value="1000"/>
  </node>
</launch>
"#;

#[test]
fn a_settings_file_does_what_its_flags_do_and_flags_win() {
    let sandbox = Sandbox::new();
    std::fs::rename(sandbox.path("wall/poses.txt"), sandbox.path("wall/elsewhere.dat")).unwrap();
    sandbox.write(
        "wall/my.toml",
        "voxel = 0.5\nmax-range = 9\nposes = 'elsewhere.dat'\nmount = [0, 0, -1.5]\nmax-frames = 4\n\
         declare = ['occupied:-1,0,0,0.3']\nslice = 'z=-1.5'\ndrop-bad-frames = false",
    );
    sandbox.ok("map wall -o file.fiesta -o file.ply --config wall/my.toml --voxel 0.2");
    let report = sandbox.json(
        "map wall -o flags.fiesta -o flags.ply --voxel 0.2 --max-range 9 --poses wall/elsewhere.dat \
         --mount 0,0,-1.5 --max-frames 4 --declare occupied:-1,0,0,0.3 --slice z=-1.5",
    );
    assert_eq!((&report["frames"], &report["bounds"][0][2]), (&json!(4), &json!(-2.6)));
    assert!(sandbox.read("file.fiesta") == sandbox.read("flags.fiesta"));
    assert!(sandbox.read("file.ply") == sandbox.read("flags.ply"));
}

#[test]
fn one_settings_file_in_either_spelling_gives_the_same_map_from_the_program_and_from_rust() {
    let sandbox = Sandbox::mapped();
    let text = "voxel = 0.2\nmax-range = 3.2\nheight-band = [0, 4]\nmount = [0.1, 0, 0.5]\n\
                skip-frames = 1\nmax-frames = 3\nslice = 'z=1'";
    for text in [text.to_owned(), text.replace('-', "_")] {
        sandbox.write("drone.toml", text);
        sandbox.ok("map wall -o program.fiesta --config drone.toml");
        let config = fiesta_map::Config::read(sandbox.path("drone.toml")).unwrap();
        let mut mapper = fiesta_map::MapperBuilder::from(config.settings.clone()).build().unwrap();
        for frame in config.open(sandbox.path("wall")).unwrap() {
            mapper.integrate(&frame.unwrap()).unwrap();
        }
        mapper.save(sandbox.path("rust.fiesta")).unwrap();
        assert_eq!(mapper.statistics().frames, 3);
        assert!(sandbox.read("rust.fiesta") == sandbox.read("program.fiesta"));
        assert!(sandbox.read("rust.fiesta") != sandbox.read("wall.fiesta"));
    }
}

#[test]
fn a_settings_file_reads_the_same_however_it_was_saved() {
    let sandbox = Sandbox::new();
    sandbox.ok("map wall -o plain.fiesta --voxel 0.25 --max-range 9");
    let text = "\u{feff}Flight of Tuesday\r\n\r\n# fine\r\n[Map]\r\nVoxel\t= 0,25 # m\r\nmax_range = 9\r\n";
    let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        sandbox.write("saved.TOML", bytes);
        sandbox.ok("map wall -o saved.fiesta --config saved.TOML");
        assert!(sandbox.read("saved.fiesta") == sandbox.read("plain.fiesta"));
    }
}

#[test]
fn a_mistake_in_a_settings_file_is_given_by_its_line() {
    let sandbox = Sandbox::new();
    for (text, words) in [
        ("\nvoxel-size = 0.1", ["line 2", "did you mean `voxel`"]),
        ("voxel = 0.1\nengine = 'quick'", ["line 2", "wavefront"]),
        ("voxel 0.1\nhit = 0.8", ["line 1", "voxel = 0.05"]),
        ("some other file", ["line 1", "voxel = 0.05"]),
        ("\n\nmount = [1, 2]", ["line 3", "found 2 numbers"]),
        ("obstacles = 'yes'", ["line 1", "true or false"]),
        ("max_range = 3\nmax-range = 4", ["line", "twice"]),
    ] {
        sandbox.write("my.toml", text);
        sandbox.fails("map wall -o a.fiesta --config my.toml", 1, &["my.toml", words[0], words[1]]);
    }
}

#[test]
fn a_launch_file_gives_its_parameters_and_the_originals_defaults() {
    let sandbox = Sandbox::new();
    sandbox.write("my.launch", LAUNCH);
    let run = sandbox.ok("map wall -o a.fiesta --config my.launch --json");
    assert!(run.stderr.contains("no meaning here: reserved_size\n"), "{}", run.stderr);
    let expected = json!({ "voxel": 0.2, "max-range": 8.0, "hit": 0.7, "miss": 0.35, "occupied-above": 0.8,
        "bounds": [-1.0, -20.0, -5.0, 20.0, 20.0, 5.0], "update-period": 0.1, "window": null });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&run.json()["settings"][key], value, "{key}");
    }

    sandbox.write("my.launch", LAUNCH.replace(r#"default="false""#, r#"default="true""#));
    let settings = &sandbox
        .json("map wall -o a.fiesta --config my.launch --index hash --update-every 2")["settings"];
    assert_eq!(settings["window"], 3.0);
    assert!(settings["bounds"].is_null() && settings["update-period"].is_null());
}

#[test]
fn a_mistake_in_a_launch_file_is_given_by_its_place() {
    let sandbox = Sandbox::new();
    let doubling =
        "<arg name='size' value='$(arg size)$(arg size)'/>".repeat(60) + "<node pkg=\"rviz\"";
    for (text, word) in [
        (LAUNCH.replace("+8", "far"), "line 8: max_ray_length is `far`"),
        (LAUNCH.replace("arg size", "env SIZE"), "line 7: $(env SIZE)"),
        (LAUNCH.replace("pkg=\"fiesta\"", "pkg=\"other\""), "found 0 nodes"),
        (LAUNCH.replace("<node pkg=\"rviz\"", &doubling), "line 7: resolution"),
        ("<launch>".repeat(100_000), "limit"),
        ("<launch>".repeat(2000), "XML"),
    ] {
        sandbox.write("my.launch", text);
        sandbox.fails("map wall -o a.fiesta --config my.launch", 1, &["my.launch", word]);
    }
    for length in (1..LAUNCH.trim_end().len()).step_by(29) {
        sandbox.write("my.launch", &LAUNCH[..length]);
        sandbox.fails("map wall -o a.fiesta --config my.launch", 1, &["my.launch", "XML"]);
    }
}
