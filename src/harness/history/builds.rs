//! Building revisions in a cache folder outside the user's clone. Each program is built only once.
//!
//! A program is looked up in two steps. Its key covers what is known before a build: the commit's
//! files, the versions of the dependencies, and the build settings. Under that key, the cache lists
//! the files that the last such build read. The program's name covers the key and those files.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::Deserialize;

use super::binary::Binary;
use super::build_folder::BuildFolder;
use super::cargo::{self, Cargo, CargoResult};
use super::checkout::{Checkout, unwritable};
use super::inputs::Inputs;
use super::manifests::redirect_paths;
use super::repository::{Commit, Repository, real_path};
use super::settings::BuildSettings;
use crate::support::error::{Error, Result};
use crate::support::hash::digest;

/// The files and folders of a package that are left out of the key. If a build does read such a
/// file, the file is among the build's inputs.
const NOT_BUILT: [&str; 7] = [
    ".ci",
    "README.md",
    "benches",
    "docs",
    "examples",
    "results",
    "tests",
];

/// The cache folder. It holds a checkout, Cargo's build folder, and the programs built so far.
pub(crate) struct Cache {
    folder: PathBuf,
}

/// The result of building a commit.
pub(crate) enum Built {
    Program(PathBuf, BuildSettings),
    /// The build failed. The text is Cargo's first error.
    Failed(String),
}

/// A commit that is checked out and ready to be built.
struct Prepared {
    checkout: PathBuf,
    cargo: Cargo,
    binary: Binary,
    settings: BuildSettings,
    key: String,
}

/// Cargo's message about a library or a program that is now up to date.
#[derive(Deserialize)]
struct Artifact {
    package_id: String,
    manifest_path: PathBuf,
    executable: Option<PathBuf>,
}

/// The folder that `LMROUTE_CACHE` names, or else `lmroute` in the user's cache folder.
fn default_folder() -> Option<PathBuf> {
    let set = |name| {
        env::var_os(name)
            .filter(|it| !it.is_empty())
            .map(PathBuf::from)
    };
    let shared = || {
        set("XDG_CACHE_HOME")
            .or(set("LOCALAPPDATA"))
            .or(Some(env::home_dir()?.join(".cache")))
    };
    set("LMROUTE_CACHE").or_else(|| Some(shared()?.join("lmroute")))
}

impl Cache {
    pub(crate) fn open() -> Result<Self> {
        let folder = default_folder().ok_or_else(|| {
            Error::new("there is no folder for builds; name one in LMROUTE_CACHE")
        })?;
        for part in ["programs", "target"] {
            fs::create_dir_all(folder.join(part)).map_err(|it| unwritable(&folder, &it))?;
        }
        Ok(Self {
            folder: real_path(&folder),
        })
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// The program of `commit`. If the program is not in the cache, `begin` is called with the
    /// program's name, and the program is built.
    pub(crate) fn build(
        &self,
        repository: &Repository,
        commit: &Commit,
        begin: impl FnOnce(&str),
    ) -> Result<Built> {
        let lock = File::create(self.folder.join(".lock"));
        let lock = lock.map_err(|cause| unwritable(&self.folder, &cause))?;
        // A failure to lock is ignored, because some cluster file systems have no locks.
        let _ = lock.lock();
        // All repositories share one checkout. Cargo judges files by their dates, so it would mix
        // up two checkouts that shared the build folder.
        let checkout = Checkout::of(repository, commit, self.folder.join("checkout"))?;
        redirect_paths(&checkout, repository)?;
        let built = match self.prepare(&checkout, repository) {
            Ok(prepared) => self.find_or_compile(&prepared, begin)?,
            Err(why) => Built::Failed(why),
        };
        Ok(match (built, checkout.submodule_advice()) {
            (Built::Failed(why), Some(advice)) => Built::Failed(format!("{why}; {advice}")),
            (built, _) => built,
        })
    }

    /// Chooses the program to build, fixes the versions of its dependencies, and works out its key.
    fn prepare(&self, checkout: &Checkout, repository: &Repository) -> CargoResult<Prepared> {
        let cargo = Cargo::new(repository, &self.folder);
        let binary = Binary::choose(checkout, &repository.prefix, &cargo)?;
        let lock = binary.workspace.join("Cargo.lock");
        if let Ok(place) = lock.strip_prefix(&checkout.folder)
            && !checkout.has(place)
        {
            // If the user has no lock file either, Cargo makes one.
            let _ = fs::copy(repository.top.join(place), &lock);
        }
        // This command brings the lock file up to date, and downloads only what the build needs.
        let mut tree = cargo.command("tree", &binary.manifest);
        cargo::run(tree.args(["--edges=no-dev", "--depth=0"]))?;

        let settings = BuildSettings::of(&binary, &cargo, &checkout.folder);
        let mut description = format!("{:?} {}\n", binary.manifest, settings.fingerprint());
        description += &fs::read_to_string(lock).unwrap_or_default();
        let not_built = NOT_BUILT.map(|name| binary.folder().join(name));
        for file in &checkout.files {
            let path = checkout.folder.join(&file.path);
            if !not_built.iter().any(|it| path.starts_with(it)) {
                description += &format!("{:?} {}\n", file.path, file.id);
            }
        }
        Ok(Prepared {
            checkout: checkout.folder.clone(),
            key: digest(description.as_bytes()),
            cargo,
            binary,
            settings,
        })
    }

    fn find_or_compile(&self, prepared: &Prepared, begin: impl FnOnce(&str)) -> Result<Built> {
        let programs = self.folder.join("programs");
        let list = programs.join(format!("{}.json", prepared.key));
        let program_with = |fingerprint: String| {
            let suffix = env::consts::EXE_SUFFIX;
            programs.join(format!("{}-{fingerprint}{suffix}", prepared.key))
        };
        let inputs = Inputs::read(&list).refreshed();
        let cached = program_with(inputs.fingerprint());
        if cached.exists() {
            return Ok(prepared.built(cached, &inputs));
        }
        begin(&prepared.binary.name);
        let mut folder = BuildFolder::open(self.folder.join("target"), &prepared.settings)?;
        let started = SystemTime::now();
        let (compiled, inputs) = match prepared.compile(&folder.path) {
            Ok(compiled) => compiled,
            Err(why) => return Ok(Built::Failed(why)),
        };
        // The program must not be found again if its inputs are unknown, or if the user edited a
        // path dependency during the build.
        let is_settled = |it: &Inputs| !it.outside(&prepared.checkout).is_written_since(started);
        let (fingerprint, inputs) = match inputs.filter(is_settled) {
            Some(inputs) => (inputs.fingerprint(), inputs),
            None => (digest(format!("{started:?}").as_bytes()), Inputs::default()),
        };
        folder.note(inputs.outside(&prepared.checkout))?;
        inputs.write(&list)?;
        let program = program_with(fingerprint);
        let draft = program.with_extension("part");
        fs::copy(compiled, &draft)
            .and_then(|_| fs::rename(&draft, &program))
            .map_err(|cause| unwritable(&self.folder, &cause))?;
        Ok(prepared.built(program, &inputs))
    }
}

impl Prepared {
    /// Builds the program in release mode in the folder `target`. Returns the program's path, and
    /// its inputs if they are known.
    fn compile(&self, target: &Path) -> CargoResult<(PathBuf, Option<Inputs>)> {
        let Binary { name, features, .. } = &self.binary;
        let mut build = self.cargo.command("build", &self.binary.manifest);
        build.args(["--release", "--bin", name, "--features", features]);
        build.arg("--message-format=json-render-diagnostics");
        build.arg("--target-dir").arg(target);
        build.env("CARGO_BUILD_BUILD_DIR", target);
        build.env("CARGO_BUILD_DEP_INFO_BASEDIR", &self.checkout);
        let artifacts: Vec<Artifact> = cargo::messages(&mut build)?;
        let program = artifacts.iter().rev().find_map(|it| it.executable.clone());
        let program = program.ok_or("cargo built no program")?;
        let local = artifacts
            .into_iter()
            .filter(|it| it.package_id.contains("path+file:"));
        let manifests = Vec::from_iter(local.map(|it| it.manifest_path));
        let inputs = Inputs::of_build(&program, &manifests, &self.checkout, target);
        Ok((program, inputs))
    }

    fn built(&self, program: PathBuf, inputs: &Inputs) -> Built {
        let mut settings = self.settings.clone();
        let outside = inputs.outside(&self.checkout).fingerprint();
        settings.set("the sources outside the repository", outside);
        Built::Program(program, settings)
    }
}
