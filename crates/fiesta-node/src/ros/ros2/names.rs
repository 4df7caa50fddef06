//! The node's name, and how the names of its topics resolve.

use crate::{Error, Topics};
use anyhow::{Result, ensure};

#[derive(Clone, Debug)]
pub struct Names {
    pub node: String,
    /// Empty, or with a leading slash and no trailing one.
    pub namespace: String,
    rules: Vec<(String, String)>,
}

impl Names {
    /// From the arguments of `-r`. As in ROS, the first rule that matches is the one that counts.
    pub fn new(remaps: &[(String, String)]) -> Result<Self> {
        let rules_for = |node: &str| -> Vec<_> {
            let rule = |(from, to): &(String, String)| {
                Some((for_node(from, node)?.to_owned(), to.clone()))
            };
            remaps.iter().filter_map(rule).collect()
        };
        let special = |node: &str, keys: &[&str]| {
            rules_for(node).into_iter().find(|(from, _)| keys.contains(&&**from)).map(|rule| rule.1)
        };
        let node = special("fiesta", &["__node", "__name"]).unwrap_or("fiesta".into());
        let namespace = special(&node, &["__ns"]).unwrap_or("/".into());
        ensure!(namespace.starts_with('/'), "the namespace {namespace:?} must start with a slash");
        ensure!(!node.contains('/'), "the node's name {node:?} must have no slash");
        let rules =
            rules_for(&node).into_iter().filter(|(from, _)| !from.starts_with("__")).collect();
        let names = Self { node, namespace: namespace.trim_end_matches('/').into(), rules };
        names.expand("~")?;
        Ok(names)
    }

    pub fn full_name(&self) -> String {
        format!("{}/{}", self.namespace, self.node)
    }

    pub fn resolve(&self, name: &str) -> Result<String> {
        let name = self.expand(name)?;
        for (from, to) in &self.rules {
            let bare = ["rostopic://", "rosservice://"].iter().find_map(|it| from.strip_prefix(it));
            if self.expand(bare.unwrap_or(from))? == name {
                return self.expand(to);
            }
        }
        Ok(name)
    }

    fn expand(&self, name: &str) -> Result<String> {
        let full = match name.strip_prefix('~') {
            Some(rest) if rest.is_empty() || rest.starts_with('/') => self.full_name() + rest,
            _ if name.starts_with('/') => name.into(),
            _ => format!("{}/{name}", self.namespace),
        };
        let is_word = |word: &str| {
            word.starts_with(|first: char| !first.is_ascii_digit())
                && word.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        };
        ensure!(
            full[1..].split('/').all(is_word),
            "{full:?} is no ROS name: its words must be letters, digits and underscores, with no digit first"
        );
        Ok(full)
    }
}

impl Topics for Names {
    fn resolve(&self, topic: &str) -> Result<String, Error> {
        Names::resolve(self, topic).map_err(|error| Error::new(error.to_string()))
    }

    fn is_remapped(&self, topic: &str) -> Result<bool, Error> {
        Ok(Some(Topics::resolve(self, topic)?) != self.expand(topic).ok())
    }
}

/// `key` without its `node:` prefix; `None` if that names another node.
pub fn for_node<'a>(key: &'a str, node: &str) -> Option<&'a str> {
    match key.split_once(':').filter(|(_, rest)| !rest.starts_with("//")) {
        Some((target, rest)) => (target == node).then_some(rest),
        None => Some(key),
    }
}
