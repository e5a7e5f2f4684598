//! The builds of lmroute that a command compares. A build is either an existing program or a git
//! revision. Revisions are compiled in a cache.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::exit::note;
use super::shell::command_line;
use super::study::progress_bar;
use crate::harness::history::{BuildSettings, Built, Cache, Commit, Repository};
use crate::harness::{Comparison, Rules, Study, on_path};
use crate::support::error::{Error, Result};
use crate::support::input::quoted;
use crate::support::text::plain;

/// A runnable lmroute program, with the names that identify it in the output.
pub(super) struct Build {
    pub(super) program: PathBuf,
    /// The argument that selects this build in a later command. For a revision, this is the commit
    /// id, which remains valid after new commits are added to the branch.
    pub(super) argument: OsString,
    pub(super) title: String,
    /// How a revision was built. `None` for an existing program.
    settings: Option<BuildSettings>,
}

/// The commit that `name` stands for, with its repository. Returns `None` if `name` is a file, or
/// is not a revision.
pub(super) fn revision(name: &Path) -> Option<(Repository, Commit)> {
    let repository = Repository::here().ok().filter(|_| !name.is_file())?;
    let commit = repository.commit(name).ok()?;
    Some((repository, commit))
}

impl Build {
    /// The two builds that `names` stand for. Both names are checked before either is built.
    pub(super) fn pair(names: [&Path; 2]) -> Result<[Self; 2]> {
        for name in names.into_iter().filter(|name| revision(name).is_none()) {
            if name.is_dir() {
                let cure =
                    "name two programs or revisions, or else two result folders and no study";
                return Err(Error::new(format!("it is a folder; {cure}")).in_file(name.display()));
            } else if !name.exists() && on_path(&name.to_string_lossy()).is_none() {
                let shallow = Repository::here().ok().and_then(|it| it.shallow_advice());
                return Err(Error::new(format!(
                    "cannot run {}: it is no program, no result folder, and no revision of a git \
                     repository here; {}",
                    quoted(&name.to_string_lossy()),
                    shallow.unwrap_or("check the name")
                )));
            }
        }
        Ok([Self::named(names[0])?, Self::named(names[1])?])
    }

    /// The build that `name` stands for: a file, or else a revision, or else a program on the PATH.
    fn named(name: &Path) -> Result<Self> {
        if let Some((repository, commit)) = revision(name) {
            if repository.has_changes_on(&commit) {
                note(format_args!(
                    "{} is taken as it was committed, without the changes since.",
                    name.display()
                ));
            }
            return Self::of_working(&repository, &commit);
        }
        Ok(Self {
            program: if name.exists() {
                Path::new(".").join(name)
            } else {
                name.into()
            },
            argument: name.into(),
            title: plain(&name.to_string_lossy()),
            settings: None,
        })
    }

    /// Builds `commit`, or takes its build from the cache. If the commit does not compile, the
    /// result is `Ok(Err(reason))`.
    pub(super) fn of(
        repository: &Repository,
        commit: &Commit,
    ) -> Result<std::result::Result<Self, String>> {
        let cache = Cache::open()?;
        let begin = |name: &str| {
            note(format_args!(
                "Building {name} at {commit}, in {}",
                cache.folder().display()
            ))
        };
        Ok(match cache.build(repository, commit, begin)? {
            Built::Program(program, settings) => Ok(Self {
                program,
                argument: commit.short_id().into(),
                title: commit.to_string(),
                settings: Some(settings),
            }),
            Built::Failed(why) => Err(why),
        })
    }

    /// Builds `commit`, and fails if it does not compile.
    pub(super) fn of_working(repository: &Repository, commit: &Commit) -> Result<Self> {
        Self::of(repository, commit)?.map_err(|why| {
            Error::new(format!(
                "{commit} does not build ({why}); fix the cause, or name another revision"
            ))
        })
    }

    /// The compiler and the flags that the program names in its `--version`, if it names them.
    fn compiler(&self) -> Option<String> {
        let mut command = Command::new(&self.program);
        let printed = command
            .arg("--version")
            .stdin(Stdio::null())
            .output()
            .ok()?;
        let version = String::from_utf8_lossy(&printed.stdout);
        let compiler = version.lines().find_map(|it| it.strip_prefix("built by "));
        compiler.map(plain)
    }

    /// A warning if the two builds are known to differ in more than their committed code.
    pub(super) fn difference([old, new]: [&Self; 2]) -> Option<String> {
        if let (Some(old), Some(new)) = (&old.settings, &new.settings) {
            let names = old.differences(new).join(", ");
            return (!names.is_empty()).then(|| format!("the builds also differ in {names}"));
        }
        let [old, new] = [old.compiler()?, new.compiler()?];
        (old != new).then(|| format!("the old side was built by {old}; the new side by {new}"))
    }
}

/// Builds the command that profiles one regression. `number` identifies the regression, `runs`
/// lists the affected runs, and `source` is a study or a result folder.
pub(super) fn profile_command(
    source: &Path,
    builds: &[OsString],
    number: usize,
    runs: &[u64],
) -> String {
    let runs = Vec::from_iter(runs.iter().map(u64::to_string)).join(",");
    let mut words: Vec<OsString> =
        vec!["profile".into(), source.into(), "--run".into(), runs.into()];
    if !builds.is_empty() {
        words.push("--builds".into());
        words.extend_from_slice(builds);
    }
    words.extend(["--svg".into(), format!("regression-{number}.svg").into()]);
    command_line(words)
}

/// Runs `study` with both `builds` in turn, and compares the results. `source` is the name or path
/// that was used to load the study.
pub(super) fn compare(
    study: &Study,
    source: &Path,
    builds: [&Build; 2],
    rules: &Rules,
) -> Result<Comparison> {
    let bar = progress_bar();
    let compared = Comparison::of_builds(
        study,
        builds.map(|it| it.program.as_path()),
        rules,
        &|done, total| {
            bar.set_length(total);
            bar.set_position(done);
        },
    );
    bar.finish_and_clear();
    let mut comparison = compared?;
    comparison.name_sides(builds.map(|it| it.title.clone()));
    if let Some(difference) = Build::difference(builds) {
        comparison.add_note(difference);
    }
    // A study from standard input cannot be read a second time, so suggest no commands for it.
    if source != Path::new("-") {
        let arguments = builds.map(|it| it.argument.clone());
        comparison.add_commands(|number, runs| profile_command(source, &arguments, number, runs));
    }
    Ok(comparison)
}
