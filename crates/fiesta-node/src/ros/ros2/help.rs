//! `--help`.

use super::SWITCHES;
use crate::Parameters;

const USAGE: &str = "\
Maps live ROS 2 sensors into a signed distance field.

Usage: NODE [--ros-args [-p NAME:=VALUE]... [-r FROM:=TO]... [--params-file FILE]...]

  NODE --ros-args -r cloud:=/velodyne_points -p world_frame:=odom -p voxel:=0.2";

/// The name, default and help of the node's own parameters, or of the shared ones.
fn rows(is_shared: bool) -> impl Iterator<Item = [String; 3]> {
    let common = Parameters::all().filter(move |it| it.is_shared == is_shared);
    let switches = SWITCHES.into_iter().filter(move |_| !is_shared);
    (common.map(|it| [it.name, it.default, it.help]))
        .chain(switches.map(|(name, help)| [name, "false", help].map(String::from)))
}

pub fn help(program: &str) -> String {
    let mut text = USAGE.replace("NODE", program);
    for (title, is_shared) in [("Parameters", false), ("Parameters shared with `fiesta map`", true)]
    {
        text += &format!("\n\n{title}:");
        for [name, default, help] in rows(is_shared) {
            text += &format!("\n  {name:<18} {help}");
            if !default.is_empty() {
                text += &format!(" [default: {default}]");
            }
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn page() -> String {
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/ros2.md")).unwrap()
    }

    #[test]
    fn the_docs_have_the_table_of_the_nodes_own_parameters() {
        let mut table = String::from("| Parameter | Default | Meaning |\n|---|---|---|\n");
        table.extend(rows(false).map(|[name, default, help]| match default.as_str() {
            "" => format!("| `{name}` | | {help} |\n"),
            _ => format!("| `{name}` | `{default}` | {help} |\n"),
        }));
        assert!(page().contains(&format!("{table}\n")), "docs/ros2.md must have:\n{table}");
    }

    #[test]
    fn each_option_is_in_the_help_or_the_docs_say_that_it_does_not_apply() {
        let (help, page) = (help("node"), page());
        let exceptions = page.split("\n\n").find(|part| part.contains("do not apply")).unwrap();
        for name in fiesta_map::Config::options().map(|option| option.key().keyword()) {
            let is_parameter = help.contains(&format!("\n  {name} "));
            assert_ne!(is_parameter, exceptions.contains(&format!("`{name}`")), "{name}");
        }
    }
}
