//! Choosing which of a revision's programs to build. A revision may hold lmroute, a user's crate,
//! or several workspaces with several programs each.

use std::env;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::cargo::{Cargo, CargoResult, messages};
use super::checkout::Checkout;
use super::manifests::manifests;

const LMROUTE: &str = "lmroute";

/// The part of the output of `cargo metadata` that is needed here.
#[derive(Deserialize)]
struct Workspace {
    workspace_root: PathBuf,
    packages: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    manifest_path: PathBuf,
    default_run: Option<String>,
    dependencies: Vec<Dependency>,
    targets: Vec<Target>,
}

#[derive(Deserialize)]
struct Dependency {
    name: String,
}

#[derive(Deserialize)]
struct Target {
    name: String,
    kind: Vec<String>,
    #[serde(default, rename = "required-features")]
    required_features: Vec<String>,
}

/// A program that Cargo can build.
pub(super) struct Binary {
    pub(super) name: String,
    /// The manifest of the program's package.
    pub(super) manifest: PathBuf,
    /// The top folder of the program's workspace.
    pub(super) workspace: PathBuf,
    /// The features that the program cannot be built without, separated by commas.
    pub(super) features: String,
    uses_lmroute: bool,
    /// Whether the program is its package's `default-run`, or else is named like its package.
    is_default: bool,
}

impl Workspace {
    fn binaries(&self) -> Vec<Binary> {
        let mut binaries = Vec::new();
        for package in &self.packages {
            let dependencies = package.dependencies.iter().map(|it| &it.name);
            let uses_lmroute = dependencies.chain([&package.name]).any(|it| it == LMROUTE);
            let default = package.default_run.as_ref().unwrap_or(&package.name);
            for target in package.targets.iter().filter(|it| it.kind == ["bin"]) {
                binaries.push(Binary {
                    name: target.name.clone(),
                    manifest: package.manifest_path.clone(),
                    workspace: self.workspace_root.clone(),
                    features: target.required_features.join(","),
                    uses_lmroute,
                    is_default: target.name == *default,
                });
            }
        }
        binaries
    }
}

impl Binary {
    /// The program in `checkout` that the user most likely means. `prefix` is the path from the top
    /// of the user's clone to the current folder.
    pub(super) fn choose(checkout: &Checkout, prefix: &Path, cargo: &Cargo) -> CargoResult<Self> {
        let running = env::current_exe().unwrap_or_default();
        let is_running = |it: &Self| running.file_stem().is_some_and(|name| *name == *it.name);
        let here = checkout.folder.join(prefix);
        let rank = |it: &Self| {
            let nearness = nearness(&it.manifest, &here);
            (is_running(it), nearness, it.uses_lmroute, it.is_default)
        };
        let mut binaries = binaries(checkout, &here, cargo, is_running)?;
        let best = binaries.iter().map(rank).max();
        binaries.retain(|it| Some(rank(it)) == best);
        if binaries.len() > 1 {
            let names = Vec::from_iter(binaries.iter().map(|it| it.name.as_str())).join(", ");
            return Err(format!(
                "it has several programs: {names}; start this command with the program to build"
            ));
        }
        let none = || "it has no Cargo package with a program".into();
        binaries.pop().ok_or_else(none)
    }

    /// The folder of the program's package.
    pub(super) fn folder(&self) -> &Path {
        self.manifest.parent().unwrap_or(&self.workspace)
    }
}

/// The depth of `manifest` if its folder contains the folder `here`, and otherwise `None`.
fn nearness(manifest: &Path, here: &Path) -> Option<usize> {
    let folder = manifest.parent()?;
    here.starts_with(folder).then(|| folder.iter().count())
}

/// The programs in `checkout`. The workspaces around the folder `here` are read first, and no more
/// workspaces are read after a program that `is_wanted`.
fn binaries(
    checkout: &Checkout,
    here: &Path,
    cargo: &Cargo,
    is_wanted: impl Fn(&Binary) -> bool,
) -> CargoResult<Vec<Binary>> {
    let mut unread = Vec::from_iter(manifests(checkout).map(|it| checkout.folder.join(it)));
    unread.sort_by_key(|it| (nearness(it, here), -(it.iter().count() as isize)));
    let mut binaries = Vec::new();
    let mut first_failure = None;
    while !binaries.iter().any(&is_wanted)
        && let Some(manifest) = unread.pop()
    {
        let mut metadata = cargo.command("metadata", &manifest);
        metadata.args(["--no-deps", "--format-version=1"]);
        match messages::<Workspace>(&mut metadata) {
            Ok(workspaces) => {
                for package in workspaces.iter().flat_map(|it| &it.packages) {
                    unread.retain(|it| *it != package.manifest_path);
                }
                binaries.extend(workspaces.iter().flat_map(Workspace::binaries));
            }
            Err(why) if binaries.is_empty() && nearness(&manifest, here).is_some() => {
                return Err(why);
            }
            // A manifest elsewhere may be a template or a test's data.
            Err(why) => _ = first_failure.get_or_insert(why),
        }
    }
    match first_failure {
        Some(why) if binaries.is_empty() => Err(why),
        _ => Ok(binaries),
    }
}
