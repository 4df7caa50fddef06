//! The Rust snippets of the README and the docs, as tests.

macro_rules! pages {
    ($($name:ident = $path:literal,)+) => {$(
        #[cfg(doctest)]
        #[doc = include_str!($path)]
        mod $name {}
    )+};
}

pages! {
    readme = "../../README.md",
    changes = "../../docs/changes.md",
    contributing = "../../docs/contributing.md",
    guide = "../../docs/guide.md",
    map = "../../docs/map.md",
    moving_things = "../../docs/moving-things.md",
    planners = "../../docs/planners.md",
    planning = "../../docs/planning.md",
    surfaces = "../../docs/surfaces.md",
    sweeps = "../../docs/sweeps.md",
    viewer = "../../docs/viewer.md",
}
