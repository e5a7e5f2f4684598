//! Reading a study file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::conditions;
use super::contenders::{contenders, find_all, find_one, keep_columns_apart};
use super::extras::Extras;
use super::files::files;
use super::pieces::{KnownNames, check_pieces};
use super::points::{Tally, of_family, of_files, require_distinct, under_conditions};
use super::report_options::{REPORT, ReportOptions};
use super::study::{Benchmark, Contender, Headline, Study, SweepPoint};
use super::variation::{self, Variation};
use crate::generators::{Generator, PARAMETERS};
use crate::problem::check_version;
use crate::problem::options::Limits;
use crate::router::method::Strategy;
use crate::support::error::{Error, Result};
use crate::support::input::{
    Field, Table, Value, decode, keyword, quoted, read_bytes, source_name,
};
use crate::support::output::destination;
use crate::support::text::plain;

/// The name and the text of each built-in study.
const BUILT_IN: [(&str, &str); 9] = [
    ("paper", include_str!("../../../studies/paper.toml")),
    ("radii", include_str!("../../../studies/radii.toml")),
    ("scaling", include_str!("../../../studies/scaling.toml")),
    ("requests", include_str!("../../../studies/requests.toml")),
    ("tight", include_str!("../../../studies/tight.toml")),
    ("placed", include_str!("../../../studies/placed.toml")),
    ("heat", include_str!("../../../studies/heat.toml")),
    ("ablation", include_str!("../../../studies/ablation.toml")),
    ("gate", include_str!("../../../studies/gate.toml")),
];
/// The keys at the top of a study file.
const STUDY_KEYS: [&str; 12] = [
    "version",
    "name",
    "baseline",
    "headline",
    "keep_solutions",
    "seeds",
    "limits",
    "repetitions",
    "strategies",
    "benchmarks",
    "pieces",
    REPORT,
];
/// The keys that any benchmark may have, not counting the keys of `Variation` and `Conditions`.
const BENCHMARK_KEYS: [&str; 5] = ["name", "strategies", "seeds", "limits", "repetitions"];
/// The most runs that a study may have.
const MAX_RUNS: u64 = 10_000_000;
/// The default time limit for an outside router.
const PATIENCE: Duration = Duration::from_secs(600);

/// The settings for a benchmark's runs. A benchmark inherits them from the top of the study file,
/// and may override them.
#[derive(Clone)]
pub(super) struct RunSettings {
    seeds: Vec<u64>,
    pub(super) limits: Limits,
    pub(super) patience: Option<Duration>,
    repetitions: u32,
}

/// By default, pushes are limited but time is not, so that the work counts are exactly
/// reproducible.
impl Default for RunSettings {
    fn default() -> Self {
        Self {
            seeds: vec![0],
            limits: Limits {
                time: None,
                pushes: 5_000_000,
                ..Limits::default()
            },
            patience: Some(PATIENCE),
            repetitions: 5,
        }
    }
}

/// The things that a study file can refer to by name: files in a folder, and the user's own
/// strategies and families.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) folder: &'a Path,
    pub(super) strategies: &'a [Strategy],
    pub(super) families: &'a [Generator],
}

impl Study {
    /// Reads a study. `name_or_path` is the name of a built-in study, the path of a study file, or
    /// `-` for standard input.
    ///
    /// The built-in studies are `paper`, `radii`, `scaling`, `requests`, `tight`, `placed`, `heat`,
    /// `ablation` and `gate`. A study may use the built-in strategies and the strategies in
    /// `extra`.
    pub fn load(name_or_path: impl AsRef<Path>, extra: &[Strategy]) -> Result<Self> {
        Self::load_with(name_or_path, extra, &[])
    }

    /// Like [`Self::load`], but the study may also use the [custom generators](Generator::custom)
    /// in `families`.
    pub fn load_with(
        name_or_path: impl AsRef<Path>,
        strategies: &[Strategy],
        families: &[Generator],
    ) -> Result<Self> {
        let path = name_or_path.as_ref();
        if let Some((_, text)) = BUILT_IN
            .iter()
            .find(|(name, _)| path.as_os_str().eq_ignore_ascii_case(name))
        {
            return Self::from_toml_with(text, strategies, families);
        }
        if !path.exists() && path.extension().is_none() && path != Path::new("-") {
            let cure = format!(
                "use {} or the path of a .toml file",
                BUILT_IN.map(|(name, _)| name).join(", ")
            );
            return Err(Error::new(format!("no such study; {cure}")).in_file(path.display()));
        }
        let scope = Scope {
            folder: path.parent().unwrap_or(Path::new("")),
            strategies,
            families,
        };
        let name = path
            .file_stem()
            .filter(|&stem| stem != "-")
            .map_or("study".into(), |stem| stem.to_string_lossy());
        let read = decode(&read_bytes(path)?).and_then(|text| study(&text, &name, scope));
        read.map_err(|error| error.in_file(source_name(path)))
    }

    /// Reads a study from its text. The paths of problem files are relative to the current folder.
    pub fn from_toml(text: &str, extra: &[Strategy]) -> Result<Self> {
        Self::from_toml_with(text, extra, &[])
    }

    /// Like [`Self::from_toml`], but the study may also use the [custom
    /// generators](Generator::custom) in `families`.
    pub fn from_toml_with(
        text: &str,
        strategies: &[Strategy],
        families: &[Generator],
    ) -> Result<Self> {
        study(
            text,
            "study",
            Scope {
                folder: Path::new(""),
                strategies,
                families,
            },
        )
    }
}

fn study(text: &str, default_name: &str, scope: Scope<'_>) -> Result<Study> {
    let value = Value::from_toml(text)?;
    check_version(&Field::root(&value).open_table(&STUDY_KEYS)?)?;
    let table = Field::root(&value).table(&STUDY_KEYS)?;
    let known = [scope.strategies, &Strategy::builtin()].concat();
    let mut contenders = match table.get("strategies") {
        Some(list) => contenders(&list, &known, scope.folder)?,
        None => known.iter().cloned().map(Contender::of).collect(),
    };
    let shared = settings(&table, &RunSettings::default())?;
    let benchmarks = benchmarks(table.require("benchmarks")?, &shared, &contenders, scope)?;
    keep_columns_apart(&mut contenders, &benchmarks);
    let baseline = table.optional("baseline", |field| find_one(&field, &contenders))?;
    let name = name(&table, default_name)?;
    let headline = table.optional("headline", |it| headline(it, &benchmarks, &contenders))?;
    let names = KnownNames {
        benchmarks: benchmarks.iter().map(|it| it.name.as_str()).collect(),
        strategies: contenders.iter().map(|it| it.label.as_str()).collect(),
    };
    // Only a report uses the pieces, but a mistake in them is better found before the runs.
    table.optional("pieces", |list| check_pieces(list, &names))?;
    if let Some(field) = table.get(REPORT) {
        ReportOptions::check(field, &names.strategies, &names.benchmarks)?;
    }
    let has_files = benchmarks.iter().any(|it| !it.files.is_empty());
    Ok(Study {
        name,
        files_from: has_files.then(|| destination(&scope.folder.join("."))),
        text: text.into(),
        folder: scope.folder.into(),
        scripts: Default::default(),
        headline: headline.unwrap_or_default(),
        extras: Extras {
            keep_solutions: table.optional("keep_solutions", |field| field.switch())?,
            figures: Vec::new(),
        },
        baseline: contenders[baseline.unwrap_or(0)].label.clone(),
        contenders,
        benchmarks,
    })
}

/// The name of a study or benchmark, as given in `table`. Returns `default` if `table` gives no
/// name.
fn name(table: &Table<'_>, default: &str) -> Result<String> {
    let name = table.optional("name", |field| field.text())?;
    Ok(plain(name.unwrap_or(default).trim()))
}

fn headline(
    field: Field<'_>,
    benchmarks: &[Benchmark],
    contenders: &[Contender],
) -> Result<Headline> {
    let table = field.table(&["benchmarks", "strategies"])?;
    let strategies = table.each("strategies", |field| {
        Ok(contenders[find_one(&field, contenders)?].label.clone())
    })?;
    let benchmarks = table.each("benchmarks", |field| {
        let names = benchmarks.iter().map(|it| (&it.name[..], it.name.clone()));
        field.place(keyword("benchmark", field.text()?, names))
    })?;
    Ok(Headline {
        benchmarks,
        strategies,
    })
}

/// A copy of the `inherited` settings, overridden by any values in `table`.
pub(super) fn settings(table: &Table<'_>, inherited: &RunSettings) -> Result<RunSettings> {
    let mut settings = inherited.clone();
    if let Some(field) = table.get("seeds") {
        let seeds = field.one_or_each(|seed| seed.integer(0..=u64::MAX))?;
        settings.seeds = require_distinct(&field, "value", seeds, u64::to_string)?;
    }
    if let Some(field) = table.get("repetitions") {
        settings.repetitions = field.integer(1..=100_000)?;
    }
    if let Some(field) = table.get("limits") {
        let limits = field.table(&["pushes", "seconds", "memory_mib"])?;
        if let Some(field) = limits.get("pushes") {
            settings.limits.pushes = field.integer(0..=u64::MAX)?;
        }
        if let Some(field) = limits.get("memory_mib") {
            settings.limits.memory = field.integer(0..=1u64 << 40)? << 20;
        }
        if let Some(field) = limits.get("seconds") {
            // A time that is too long for a `Duration` means no limit.
            let time = Duration::try_from_secs_f64(field.number(0.0..=f64::INFINITY)?).ok();
            settings.limits.time = time;
            settings.patience = time;
        }
    }
    Ok(settings)
}

/// The benchmarks in `list`. Fails as soon as they add up to too many runs.
fn benchmarks(
    list: Field<'_>,
    shared: &RunSettings,
    contenders: &[Contender],
    scope: Scope<'_>,
) -> Result<Vec<Benchmark>> {
    let mut tally = Tally::default();
    let mut runs = 0u64;
    let benchmarks = list.each(|field| {
        let benchmark = benchmark(&field, shared, contenders, scope, &mut tally)?;
        let runs_per_problem = (benchmark.seeds.len() * benchmark.contenders.len()) as u64;
        runs = runs.saturating_add(benchmark.problem_count().saturating_mul(runs_per_problem));
        if runs > MAX_RUNS {
            return Err(list.error(format!(
                "they come to over {MAX_RUNS} runs; split the study"
            )));
        }
        Ok(benchmark)
    })?;
    require_distinct(&list, "name", benchmarks, |it| it.name.clone())
}

pub(super) fn benchmark(
    field: &Field<'_>,
    shared: &RunSettings,
    contenders: &[Contender],
    scope: Scope<'_>,
    tally: &mut Tally,
) -> Result<Benchmark> {
    let any_keys = [family_keys(), file_keys()].concat();
    let table = field.open_table(&any_keys)?;
    let problems = match (table.get("family"), table.get("file")) {
        (Some(family), None) => generated_problems(&table, family, scope, tally)?,
        (None, Some(file)) => problems_in_files(&table, file, scope, tally)?,
        _ => {
            // Unknown keys are reported first, because a misspelt key is the most likely reason why
            // `family` or `file` is missing.
            field.table(&[&any_keys[..], &PARAMETERS.map(|(name, _)| name)].concat())?;
            return Err(field.error("give either \"family\" or \"file\""));
        }
    };
    let settings = settings(&table, shared)?;
    let chosen = chosen_contenders(&table, contenders)?;
    let variation = Variation::read(&table)?;
    if let Some(added) = table.get("added")
        && let Some(&other) = chosen.iter().find(|&&it| !contenders[it].is_meander())
    {
        return Err(added.error(format!(
            "only meander can keep routes; leave {} out of its strategies",
            quoted(&contenders[other].label)
        )));
    }
    Ok(Benchmark {
        name: name(&table, &problems.default_name)?,
        contenders: chosen,
        variation,
        points: problems.points,
        defaults: problems.defaults,
        files: problems.files,
        seeds: settings.seeds,
        limits: settings.limits,
        patience: settings.patience,
        repetitions: settings.repetitions,
    })
}

/// The indices of the contenders that a benchmark lists. If the benchmark has no such list, every
/// contender is chosen.
fn chosen_contenders(table: &Table<'_>, contenders: &[Contender]) -> Result<Vec<usize>> {
    let Some(list) = table.get("strategies") else {
        return Ok((0..contenders.len()).collect());
    };
    let chosen = list.each(|label| find_all(&label, contenders))?.concat();
    require_distinct(&list, "label", chosen, |&it| contenders[it].label.clone())
}

/// The keys that a benchmark may have if its problems are generated. The family's own parameters
/// are not included. Nor are the conditions, because a parameter may have the name of one.
fn family_keys() -> Vec<&'static str> {
    [&BENCHMARK_KEYS[..], &variation::KEYS, &["family", "count"]].concat()
}

/// The keys of a benchmark whose problems are in files.
fn file_keys() -> Vec<&'static str> {
    [
        &BENCHMARK_KEYS[..],
        &variation::KEYS,
        &conditions::KEYS,
        &["file", "sweep"],
    ]
    .concat()
}

/// The problems of one benchmark.
struct ProblemSet {
    /// The name to use if the study file does not name the benchmark.
    default_name: String,
    points: Vec<SweepPoint>,
    defaults: BTreeMap<String, String>,
    files: Vec<PathBuf>,
}

fn generated_problems(
    table: &Table<'_>,
    family: Field<'_>,
    scope: Scope<'_>,
    tally: &mut Tally,
) -> Result<ProblemSet> {
    let generator = family.place(find_family(family.text()?, scope.families))?;
    let defaults = generator.settings().clone();
    let parameters = if generator.is_custom() {
        defaults.keys().map(String::as_str).collect()
    } else {
        PARAMETERS.map(|(name, _)| name).to_vec()
    };
    let keys = family_keys();
    if let Some(name) = parameters
        .iter()
        .find(|&&name| keys.contains(&name) || name == "file")
    {
        return Err(family.error(format!(
            "its parameter {} is a key of every benchmark; rename it",
            quoted(name)
        )));
    }
    table
        .field()
        .table(&[&keys[..], &conditions::KEYS, &parameters].concat())?;
    let count = table.optional("count", |field| field.integer(1..=MAX_RUNS))?;
    let default_name = generator.family().into();
    let points = of_family(table, &parameters, generator, count.unwrap_or(10), tally)?;
    Ok(ProblemSet {
        default_name,
        points: under_conditions(points, table, &parameters, tally)?,
        defaults,
        files: Vec::new(),
    })
}

fn problems_in_files(
    table: &Table<'_>,
    file: Field<'_>,
    scope: Scope<'_>,
    tally: &mut Tally,
) -> Result<ProblemSet> {
    table.field().table(&file_keys())?;
    let files = files(file, scope.folder)?;
    let stem = files[0].file_stem().filter(|_| files.len() == 1);
    let points = of_files(&files, table.get("sweep"), tally)?;
    Ok(ProblemSet {
        default_name: stem.map_or("files".into(), |stem| stem.to_string_lossy().into_owned()),
        points: under_conditions(points, table, &[], tally)?,
        defaults: BTreeMap::new(),
        files,
    })
}

/// The family called `name`. A `custom` family takes precedence over a built-in one.
pub(super) fn find_family(name: &str, custom: &[Generator]) -> Result<Generator> {
    let own = custom.iter().map(|family| (family.family(), Some(family)));
    let built_in = Vec::from_iter(Generator::families().map(|name| (name, None)));
    match keyword("family", name, own.chain(built_in))? {
        Some(own) => Ok(own.clone()),
        None => Generator::new(name),
    }
}
