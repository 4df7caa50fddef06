//! Launch files with namespaces and scopes, and settings as people type them.

use fiesta_map::*;

fn read(name: &str, text: &str) -> Result<Config, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    Config::read(folder.path().join(name))
}

fn launch(before: &str, within: &str, after: &str) -> Result<Config, Error> {
    read(
        "a.launch",
        &format!(
            r#"<launch>{before}<node pkg="fiesta" name="mapper">{within}</node>{after}</launch>"#
        ),
    )
}

#[test]
fn topics_are_resolved_in_the_nodes_namespace() {
    let remaps = r#"<remap from="~depth" to="points"/><remap from="mapper/transform" to="/pose"/>"#;
    let input =
        launch(r#"<group ns="uav1"><group ns="front">"#, remaps, "</group></group>").unwrap().input;
    assert_eq!(
        (&input.topic[0][..], input.pose_topic.as_deref()),
        ("/uav1/front/points", Some("/pose"))
    );
}

#[test]
fn an_argument_holds_within_its_group() {
    let [before, after] = [
        r#"<group><arg name="r" value="0.05"/>"#,
        r#"</group><group><arg name="r" value="0.5"/></group>"#,
    ];
    let config = launch(before, r#"<param name="resolution" value="$(arg r)"/>"#, after).unwrap();
    assert_eq!(config.settings.voxel, Some(0.05));
}

#[test]
fn parameters_outside_the_node_reach_it_or_are_refused() {
    let before = r#"<param name="/mapper/resolution" value="0.05"/><param name="other/p_hit" value="$(find x)"/>"#;
    let settings =
        launch(before, "", "<rosparam>mapper:\n  max_ray_length: 2.0</rosparam>").unwrap().settings;
    assert_eq!((settings.voxel, settings.max_range), (Some(0.05), Some(2.0)));
    let error = launch(r#"<rosparam file="a.yaml" ns="mapper"/>"#, "", "").unwrap_err().to_string();
    assert!(error.contains("<rosparam>"), "{error}");
    launch(r#"<rosparam file="a.yaml" ns="planner"/>"#, "", "").unwrap();
}

#[test]
fn case_blanks_and_bare_lists_are_understood_and_yaml_is_no_title() {
    let settings = read("a.toml", "voxel\u{a0}= 0.2\nunknown = \"OBSTACLE\"\nheight-band = 0,2\n")
        .unwrap()
        .settings;
    assert_eq!(
        (settings.voxel, settings.unknown, settings.height_band),
        (Some(0.2), Some(UnknownSpace::Obstacle), Some([0.0, 2.0]))
    );
    let error = read("a.toml", "voxel_size: 0.2\nmax-range = 20\n").unwrap_err().to_string();
    assert!(error.contains("line 1"), "{error}");
}
