//! Building the driver against a tree.

use crate::cross::board::Board;
use crate::workspace::{self, git, root, target_folder};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

/// The project's files, today or at a commit.
pub struct Tree {
    /// `today`, or the start of the commit's hash.
    pub name: String,
    folder: PathBuf,
}

impl Tree {
    pub fn today() -> Self {
        Self { name: "today".into(), folder: root().into() }
    }

    /// Unpacks the commit, unless that has been done.
    pub fn at(revision: &str) -> Result<Self> {
        let commit = format!("{revision}^{{commit}}");
        let hash = git(&["rev-parse", "--verify", "--short", "--end-of-options", &commit]);
        let hash = hash.ok().with_context(|| format!("`{revision}` is no commit of this clone"))?;
        let name = String::from_utf8(hash)?.trim().to_owned();
        git(&["cat-file", "-e", &format!("{name}:crates/fiesta-map/Cargo.toml")])
            .ok()
            .with_context(|| format!("commit {name} has no crates/fiesta-map to measure"))?;
        let trees = target_folder()?.join("drivers/trees");
        let folder = trees.join(&name);
        if !folder.exists() {
            std::fs::create_dir_all(&trees)?;
            let unfinished = tempfile::tempdir_in(trees)?;
            workspace::unpack(&name, unfinished.path())?;
            std::fs::rename(unfinished.path(), &folder)?;
        }
        Ok(Self { name, folder })
    }

    /// Gives the program, for this computer or for a board. Every tree gets cargo's own release
    /// profile, as in a user's project; or, to be `quick`, hardly any optimisation.
    pub fn build(&self, board: Option<Board>, quick: bool) -> Result<PathBuf> {
        let (drivers, name) = (target_folder()?.join("drivers"), format!("driver-{}", self.name));
        let project = drivers.join(&name);
        std::fs::create_dir_all(&project)?;
        std::fs::write(project.join("Cargo.toml"), self.manifest(&name))?;
        std::fs::copy(self.folder.join("Cargo.lock"), project.join("Cargo.lock"))?;

        let mut cargo = workspace::cargo();
        cargo.current_dir(project).arg(if board.is_some() { "zigbuild" } else { "build" });
        let profile = if quick { "quick" } else { "release" };
        cargo.args(["--quiet", "--profile", profile, "--target-dir"]).arg(drivers.join("target"));
        cargo.args(board.iter().flat_map(|board| ["--target", board.triple()]));
        let builder =
            std::fs::read_to_string(self.folder.join("crates/fiesta-map/src/builder.rs"))?;
        for (feature, setter) in
            [("sweeps", "deskew("), ("horizon", "horizon("), ("distances", "distances(")]
        {
            cargo.args(builder.contains(setter).then(|| format!("--features={feature}")));
        }
        eprintln!("building {name}");
        workspace::run(&mut cargo).with_context(|| format!("cannot build {name}"))?;
        Ok(drivers.join("target").join(board.map_or("", Board::triple)).join(profile).join(name))
    }

    /// Builds the tree's own `fiesta` program.
    pub fn program(&self) -> Result<PathBuf> {
        let (mut cargo, target) =
            (workspace::cargo(), target_folder()?.join("drivers/programs").join(&self.name));
        cargo.current_dir(&self.folder).args([
            "build",
            "--quiet",
            "--release",
            "--package",
            "fiesta-cli",
        ]);
        workspace::run(cargo.arg("--target-dir").arg(&target))?;
        Ok(target.join("release/fiesta"))
    }

    fn manifest(&self, name: &str) -> String {
        let quoted = |path: &Path| toml::Value::from(&*path.to_string_lossy());
        let source = quoted(&root().join("xtask/driver/main.rs"));
        let library = quoted(&self.folder.join("crates/fiesta-map"));
        format!(
            r#"package = {{ name = "{name}", edition = "2024" }}
bin = [{{ name = "{name}", path = {source} }}]
features = {{ sweeps = [], horizon = ["fiesta-map/io"], distances = [] }}
profile.quick = {{ inherits = "release", opt-level = 0 }}
[workspace]
[dependencies]
bytemuck = {{ version = "1", features = ["extern_crate_alloc", "min_const_generics"] }}
cpu-time = "1"
fiesta-map = {{ path = {library}, default-features = false }}
"#
        )
    }
}

#[test]
fn what_is_no_commit_is_refused() {
    for revision in ["no-such-branch", "--all", ""] {
        let error = Tree::at(revision).err().unwrap();
        assert_eq!(error.to_string(), format!("`{revision}` is no commit of this clone"));
    }
}
