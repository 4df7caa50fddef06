//! What a ROS 1 launch file gives to the mapper's node, with roslaunch's namespaces and scopes.

use roxmltree::{Document, Node};
use std::collections::BTreeMap;

type Result<T> = std::result::Result<T, String>;

/// Values by name, each with its line.
pub(super) type Values = BTreeMap<String, (String, u32)>;

/// What an element hands down to those within it and after it.
#[derive(Clone, Default)]
struct Scope<'a> {
    /// With a slash at each end, or only one slash.
    namespace: String,
    arguments: BTreeMap<&'a str, String>,
    /// As they were written, with their lines.
    remaps: Vec<(String, String, u32)>,
    /// Parameters with a tilde, which go to the nodes that follow.
    private: Values,
}

#[derive(Default)]
struct Launch<'a> {
    /// By their full names.
    parameters: Values,
    /// Each with its name as a namespace.
    mappers: Vec<(Scope<'a>, String)>,
    /// The namespaces into which something is loaded that cannot be read, with their lines.
    unread: Vec<(String, u32)>,
}

/// The node's private parameters, and its remapped private topics under `~name`.
pub(super) fn mapper(document: &Document<'_>) -> Result<Values> {
    let mut launch = Launch::default();
    let root = Scope { namespace: "/".into(), ..Scope::default() };
    launch.enter(std::iter::once(document.root_element()), root)?;
    let [(scope, own)] = &launch.mappers[..] else {
        return Err(format!(
            "found {} nodes with pkg=\"fiesta\", expected 1",
            launch.mappers.len()
        ));
    };
    if let Some((_, line)) = launch
        .unread
        .iter()
        .find(|(namespace, _)| own.starts_with(namespace) || namespace.starts_with(own))
    {
        return Err(format!(
            "line {line}: this <rosparam> is not read; write each value as a <param>"
        ));
    }
    let mut found = scope.private.clone();
    let parameters = launch.parameters.into_iter();
    found.extend(
        parameters.filter_map(|(name, value)| Some((name.strip_prefix(own)?.to_owned(), value))),
    );
    let resolve = |name: &str| match name.strip_prefix('~') {
        Some(private) => join(own, private.trim_start_matches('/')),
        None => join(&scope.namespace, name),
    };
    for (from, to, line) in &scope.remaps {
        let full = resolve(from);
        let name = full.strip_prefix(own).unwrap_or(from.trim_start_matches('/'));
        // In the root namespace a topic keeps its spelling, with or without a slash.
        let to =
            if scope.namespace == "/" && !to.starts_with('~') { to.clone() } else { resolve(to) };
        found.insert(format!("~{name}"), (to, *line));
    }
    Ok(found)
}

fn join(namespace: &str, name: &str) -> String {
    if name.starts_with('/') { name.into() } else { format!("{namespace}{name}") }
}

fn as_namespace(name: String) -> String {
    if name.ends_with('/') { name } else { name + "/" }
}

impl<'a> Launch<'a> {
    /// Gives the scope as its last element leaves it.
    fn enter(
        &mut self,
        elements: impl Iterator<Item = Node<'a, 'a>>,
        mut scope: Scope<'a>,
    ) -> Result<Scope<'a>> {
        for element in elements.filter(Node::is_element) {
            let line = element.document().text_pos_at(element.range().start).row;
            let is_placed = |cause: &String| cause.starts_with("line ");
            self.take(element, line, &mut scope).map_err(|cause| {
                if is_placed(&cause) { cause } else { format!("line {line}: {cause}") }
            })?;
        }
        Ok(scope)
    }

    fn take(&mut self, element: Node<'a, 'a>, line: u32, scope: &mut Scope<'a>) -> Result<()> {
        let (tag, is_in_node) =
            (element.tag_name().name(), element.parent().is_some_and(|it| it.has_tag_name("node")));
        let is_mapper = tag == "node"
            && element.attribute("pkg").is_some_and(|it| it.eq_ignore_ascii_case("fiesta"));
        let matters =
            is_mapper || matches!(tag, "launch" | "group" | "arg" | "param" | "rosparam" | "remap");
        if !matters || !enabled(element, &scope.arguments)? {
            return Ok(());
        }
        if element.ancestors().count() > MOST_LEVELS {
            return Err(format!("the elements are nested past the limit of {MOST_LEVELS}"));
        }
        let optional = |name| {
            element.attribute(name).map(|text| substitute(text, &scope.arguments)).transpose()
        };
        let required = |name| optional(name)?.ok_or_else(|| format!("`{name}` is missing"));
        let namespace = as_namespace(join(&scope.namespace, &optional("ns")?.unwrap_or_default()));
        match tag {
            "arg" => {
                // One that cannot be resolved is an error only where it is used.
                let value = optional("value").and_then(|value| Ok(value.or(optional("default")?)));
                scope.arguments.extend(element.attribute("name").zip(value.ok().flatten()));
            }
            "remap" => match (required("from"), required("to")) {
                (Ok(from), Ok(to)) => scope.remaps.push((from, to, line)),
                (from, to) if is_in_node => drop(from.and(to)?),
                _ => {}
            },
            "param" => {
                let name = required("name")?;
                // Another node's parameter may need a running ROS. Ours then fails where it is used.
                let value = required("value").or_else(|cause| {
                    if is_in_node { Err(cause) } else { Ok(format!("({cause})")) }
                })?;
                match name.strip_prefix('~') {
                    Some(name) if !is_in_node => {
                        drop(scope.private.insert(name.into(), (value, line)))
                    }
                    _ if is_in_node => drop(self.parameters.insert(
                        join(&namespace, name.trim_start_matches(['~', '/'])),
                        (value, line),
                    )),
                    _ => drop(self.parameters.insert(join(&namespace, &name), (value, line))),
                }
            }
            "rosparam" => {
                let name = join(&namespace, &optional("param")?.unwrap_or_default());
                let text = substitute(element.text().unwrap_or_default(), &scope.arguments).ok();
                match text
                    .filter(|_| !element.has_attribute("file"))
                    .and_then(|text| flatten(&name, &text, line))
                {
                    Some(values) => self.parameters.extend(values),
                    None => self.unread.push((as_namespace(name), line)),
                }
            }
            "node" => {
                let own =
                    as_namespace(join(&namespace, &optional("name")?.unwrap_or("fiesta".into())));
                let within = self
                    .enter(element.children(), Scope { namespace: own.clone(), ..scope.clone() })?;
                self.mappers.push((Scope { namespace, ..within }, own));
            }
            _ => drop(self.enter(element.children(), Scope { namespace, ..scope.clone() })?),
        }
        Ok(())
    }
}

/// Groups within groups are followed by recursion.
const MOST_LEVELS: usize = 64;

/// The values in YAML of `name: value` lines, nested by indentation, or in a lone value. `None` for
/// anything else.
fn flatten(start: &str, yaml: &str, line: u32) -> Option<Values> {
    let (mut values, mut open) = (Values::new(), Vec::<(usize, &str)>::new());
    let lines = yaml.lines().map(|text| text.split(" #").next().unwrap_or_default());
    for text in lines.filter(|text| !(text.trim().is_empty() || text.trim().starts_with('#'))) {
        let indent = text.len() - text.trim_start().len();
        let (name, value) = text
            .split_once(':')
            .map_or(("", text.trim()), |(name, value)| (name.trim(), value.trim()));
        if name.starts_with(['{', '-', '['])
            || value.starts_with(['{', '&', '*', '|', '>'])
            || (name.is_empty() && start.ends_with('/'))
        {
            return None;
        }
        open.retain(|(outer, _)| *outer < indent);
        open.push((indent, name));
        if !value.is_empty() {
            let names = open.iter().map(|(_, name)| *name).filter(|name| !name.is_empty());
            let full = names.fold(start.to_owned(), |full, name| join(&as_namespace(full), name));
            values.insert(full, (value.trim_matches(['"', '\'']).into(), line));
        }
    }
    Some(values)
}

pub(super) fn truth(text: &str) -> Result<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(format!("`{text}` is neither true nor false")),
    }
}

/// Whether an element's `if` and `unless` let it count.
fn enabled(element: Node<'_, '_>, arguments: &BTreeMap<&str, String>) -> Result<bool> {
    let holds = |name| element.attribute(name).map(|text| truth(&substitute(text, arguments)?));
    Ok(holds("if").unwrap_or(Ok(true))? && !holds("unless").unwrap_or(Ok(false))?)
}

/// With each `$(arg NAME)` replaced. The other substitutions need a running ROS.
fn substitute(text: &str, arguments: &BTreeMap<&str, String>) -> Result<String> {
    let mut parts = text.split("$(");
    let mut result = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (call, rest) = part.split_once(')').unwrap_or((part, ""));
        let value = call.strip_prefix("arg ").and_then(|name| arguments.get(name.trim()));
        result +=
            value.ok_or_else(|| format!("$({call}) has no value here; write the value in"))?;
        result += rest;
        // Arguments made of arguments could double in length with each line.
        if result.len() > 4096 {
            return Err("a value is longer than the limit of 4096 bytes".into());
        }
    }
    Ok(result)
}
