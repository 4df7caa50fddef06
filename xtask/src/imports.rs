//! The files of these crates import in one direction, so that they can be read from the bottom up.
//!
//! A file imports another if it names one of its items, by `use` or by a path. A re-export is no
//! import: it is followed to the file that defines the item. Tests and method calls do not count.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Such as `["crate", "bag", "survey"]`.
type Route = Vec<String>;

#[derive(Default)]
struct File {
    /// What each name that comes from a `use` stands for.
    imported: BTreeMap<String, Route>,
    /// Every word and path in it, but for re-exports.
    named: Vec<Route>,
}

fn is(token: Option<&TokenTree>, text: &str) -> bool {
    token.is_some_and(|token| !matches!(token, TokenTree::Group(_)) && token.to_string() == text)
}

/// The paths that the tokens start with, braces multiplied out, each with the name that it binds.
fn paths(start: &[String], tokens: &[TokenTree]) -> Vec<(String, Route)> {
    match tokens {
        [TokenTree::Group(group), ..] if group.delimiter() == Delimiter::Brace => {
            let inner = Vec::from_iter(group.stream());
            inner.split(|token| is(Some(token), ",")).flat_map(|part| paths(start, part)).collect()
        }
        [TokenTree::Ident(word), rest @ ..] => {
            let mut route = start.to_vec();
            route.extend((word != "self").then(|| word.to_string()));
            if is(rest.first(), ":") && is(rest.get(1), ":") {
                return paths(&route, &rest[2..]);
            }
            let name =
                if is(rest.first(), "as") { rest.get(1).map(ToString::to_string) } else { None };
            vec![(name.or(route.last().cloned()).unwrap_or_default(), route)]
        }
        [] => Vec::new(),
        _ => vec![(String::new(), start.to_vec())],
    }
}

impl File {
    fn scan(&mut self, stream: TokenStream) {
        let tokens = Vec::from_iter(stream);
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let before = |steps: usize| tokens.get(at.checked_sub(steps)?);
            match token {
                TokenTree::Ident(word) if word == "use" => {
                    let is_reexport = is(before(1), "pub") || is(before(2), "pub");
                    for (name, route) in paths(&[], &tokens[at + 1..]) {
                        self.named.extend((!is_reexport).then(|| route.clone()));
                        self.imported.insert(name, route);
                    }
                    at += tokens[at..].iter().take_while(|token| !is(Some(token), ";")).count();
                }
                TokenTree::Ident(_) if is(before(1), "mod") => {}
                TokenTree::Ident(_) if !(is(before(1), ":") && is(before(2), ":")) => {
                    self.named
                        .extend(paths(&[], &tokens[at..]).into_iter().map(|(_, route)| route));
                }
                // Inline modules hold tests or re-exports, and `pub(in path)` imports nothing.
                TokenTree::Group(_) if is(before(2), "mod") || is(before(1), "pub") => {}
                TokenTree::Group(group) => self.scan(group.stream()),
                _ => {}
            }
            at += 1;
        }
    }
}

#[derive(Default)]
struct Crate(BTreeMap<Route, File>);

impl Crate {
    fn add(&mut self, module: Route, source: &str) {
        self.0.entry(module).or_default().scan(source.parse().unwrap());
    }

    fn add_folder(&mut self, module: &[String], folder: &Path) {
        for entry in folder.read_dir().unwrap() {
            let path = entry.unwrap().path();
            let inner = match path.file_stem().unwrap().to_str().unwrap() {
                "tests" => continue,
                "lib" | "mod" => module.to_vec(),
                name => [module, &[name.into()]].concat(),
            };
            if path.is_dir() {
                self.add_folder(&inner, &path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                self.add(inner, &std::fs::read_to_string(path).unwrap());
            }
        }
    }

    /// The module that defines what `route` means in `module`. For an item of another crate, that
    /// is the module that imports it.
    fn definer(&self, module: &[String], route: &[String]) -> Option<Route> {
        let (first, rest) = route.split_first()?;
        let child = [module, std::slice::from_ref(first)].concat();
        match (first.as_str(), self.0[module].imported.get(first)) {
            ("crate", _) => self.definer(&module[..1], rest),
            ("super", _) => self.definer(&module[..module.len() - 1], rest),
            // A function may have the name of its module.
            (_, Some(origin)) if origin[0] != *first || (rest.is_empty() && origin.len() > 1) => {
                self.definer(module, &[origin, rest].concat())
            }
            _ if self.0.contains_key(&child) => self.definer(&child, rest),
            _ => Some(module.to_vec()),
        }
    }

    /// The modules that `start` imports, directly or not.
    fn below(&self, start: &Route) -> BTreeSet<Route> {
        let (mut found, mut open) = (BTreeSet::new(), vec![start.clone()]);
        while let Some(module) = open.pop() {
            let File { imported, named } = &self.0[&module];
            // A word by itself may be a variable that has the name of a module.
            let items = named
                .iter()
                .filter(|it| !matches!(&it[..], [word] if !imported.contains_key(word)));
            let direct = items.filter_map(|route| self.definer(&module, route));
            open.extend(direct.filter(|other| *other != module && found.insert(other.clone())));
        }
        found
    }

    /// Each set of modules that import one another.
    fn circles(&self) -> BTreeSet<Vec<String>> {
        let below = BTreeMap::from_iter(self.0.keys().map(|module| (module, self.below(module))));
        let circles = below.iter().map(|(module, others)| {
            let members = others.iter().filter(|other| below[other].contains(*module));
            Vec::from_iter(members.map(|other| other.join("::")))
        });
        circles.filter(|circle| !circle.is_empty()).collect()
    }
}

#[test]
fn no_files_import_one_another() {
    let circles = ["esdf", "frames", "io", "node", "plan", "py", "raycast"].map(|name| {
        let name = format!("fiesta-{name}");
        let folder =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates").join(&name).join("src");
        let mut files = Crate::default();
        files.add_folder(&["crate".into()], &folder);
        (name, files.circles())
    });
    assert!(circles.iter().all(|(_, circles)| circles.is_empty()), "{circles:?}");
}

#[test]
fn a_circle_is_found_through_re_exports_and_macros_but_not_in_comments() {
    let circles = |last: &str| {
        let mut files = Crate::default();
        for (module, source) in [
            ("crate", "mod a; mod b; pub use a::inner::Item as Renamed;"),
            ("crate::a", "pub mod inner;"),
            ("crate::a::inner", "use crate::{b::{self}}; pub struct Item([u8; b::SIZE]);"),
            ("crate::b", last),
        ] {
            files.add(module.split("::").map(Into::into).collect(), source);
        }
        Vec::from_iter(files.circles())
    };
    assert_eq!(
        circles("fn f() { dbg!(super::Renamed::new()); }"),
        [["crate::a::inner", "crate::b"]]
    );
    assert!(circles("/// [`crate::Renamed`]\nconst SIZE: usize = 1;").is_empty());
}
