//! From a study file to a study.

use std::path::Path;
use std::time::Duration;

use super::contenders::{contenders, find_all, find_one};
use super::points::{Tally, distinct, files, of_family, of_files};
use super::variation::{self, Variation};
use super::{Benchmark, Contender, Headline, Point, Study};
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

const BUILT_IN: [(&str, &str); 8] = [
    ("paper", include_str!("../../../studies/paper.toml")),
    ("radii", include_str!("../../../studies/radii.toml")),
    ("scaling", include_str!("../../../studies/scaling.toml")),
    ("requests", include_str!("../../../studies/requests.toml")),
    ("tight", include_str!("../../../studies/tight.toml")),
    ("placed", include_str!("../../../studies/placed.toml")),
    ("ablation", include_str!("../../../studies/ablation.toml")),
    ("gate", include_str!("../../../studies/gate.toml")),
];
const MAX_RUNS: u64 = 10_000_000;
/// The time that a strategy from outside has unless the study sets a limit.
const PATIENCE: Duration = Duration::from_secs(600);

/// What a benchmark inherits from the top of the file.
#[derive(Clone)]
pub(super) struct Settings {
    seeds: Vec<u64>,
    pub(super) limits: Limits,
    pub(super) patience: Option<Duration>,
    repetitions: u32,
}

/// Only pushes are limited unless the file says otherwise, so that the counts repeat.
impl Default for Settings {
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

/// What the names in a study can refer to.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) folder: &'a Path,
    pub(super) strategies: &'a [Strategy],
    pub(super) families: &'a [Generator],
}

impl Study {
    /// Reads the built-in study `paper`, `radii`, `scaling`, `requests`, `tight`, `placed`,
    /// `ablation` or `gate`, or else the study file at that path; `-` is standard input. It may name the
    /// built-in strategies and those in `extra`.
    pub fn load(name_or_path: impl AsRef<Path>, extra: &[Strategy]) -> Result<Self> {
        Self::load_with(name_or_path, extra, &[])
    }

    /// The same, with [families of your own](Generator::custom) too.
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
                BUILT_IN.map(|it| it.0).join(", ")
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

    /// Reads a study from its text. Problem files are looked for from the current folder.
    pub fn from_toml(text: &str, extra: &[Strategy]) -> Result<Self> {
        Self::from_toml_with(text, extra, &[])
    }

    /// The same, with [families of your own](Generator::custom) too.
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
    let keys = [
        "version",
        "name",
        "baseline",
        "headline",
        "seeds",
        "limits",
        "repetitions",
        "strategies",
        "benchmarks",
    ];
    check_version(&Field::root(&value).open_table(&keys)?)?;
    let table = Field::root(&value).table(&keys)?;
    let known = [scope.strategies, &Strategy::builtin()].concat();
    let contenders = match table.get("strategies") {
        Some(list) => contenders(&list, &known, scope.folder)?,
        None => known.iter().cloned().map(Contender::of).collect(),
    };
    let shared = settings(&table, &Settings::default())?;
    let list = table.require("benchmarks")?;
    let mut tally = Tally::default();
    let mut runs = 0u64;
    let benchmarks = list.each(|field| {
        let benchmark = benchmark(&field, &shared, &contenders, scope, &mut tally)?;
        let problems: u64 = benchmark.points.iter().map(Point::count).sum();
        runs = runs.saturating_add(
            problems.saturating_mul((benchmark.seeds.len() * benchmark.contenders.len()) as u64),
        );
        if runs > MAX_RUNS {
            return Err(list.error(format!(
                "they come to over {MAX_RUNS} runs; split the study"
            )));
        }
        Ok(benchmark)
    })?;
    let benchmarks = distinct(&list, "name", benchmarks, |it| it.name.clone())?;
    let baseline = table
        .optional("baseline", |field| find_one(&field, &contenders))?
        .unwrap_or(0);
    let name = plain(
        table
            .optional("name", |field| field.text())?
            .unwrap_or(default_name)
            .trim(),
    );
    let headline = table.optional("headline", |field| {
        let table = field.table(&["benchmarks", "strategies"])?;
        let names = || {
            benchmarks
                .iter()
                .map(|it| (it.name.as_str(), it.name.clone()))
        };
        let shown = table.each("strategies", |field| find_one(&field, &contenders))?;
        Ok(Headline {
            benchmarks: table.each("benchmarks", |field| {
                field.place(keyword("benchmark", field.text()?, names()))
            })?,
            strategies: Vec::from_iter(
                shown
                    .into_iter()
                    .map(|place| contenders[place].label.clone()),
            ),
        })
    })?;
    let has_files = benchmarks.iter().any(|it| !it.files.is_empty());
    Ok(Study {
        name,
        files_from: has_files.then(|| destination(&scope.folder.join("."))),
        text: text.into(),
        scripts: String::new(),
        headline: headline.unwrap_or_default(),
        baseline: contenders[baseline].label.clone(),
        contenders,
        benchmarks,
    })
}

pub(super) fn settings(table: &Table<'_>, inherited: &Settings) -> Result<Settings> {
    let mut settings = inherited.clone();
    if let Some(field) = table.get("seeds") {
        settings.seeds = distinct(
            &field,
            "value",
            field.one_or_each(|seed| seed.integer(0..=u64::MAX))?,
            u64::to_string,
        )?;
    }
    settings.repetitions = table
        .optional("repetitions", |field| field.integer(1..=100_000))?
        .unwrap_or(settings.repetitions);
    if let Some(table) = table.optional("limits", |field| {
        field.table(&["pushes", "seconds", "memory_mib"])
    })? {
        let limits = &mut settings.limits;
        limits.pushes = table
            .optional("pushes", |field| field.integer(0..=u64::MAX))?
            .unwrap_or(limits.pushes);
        limits.memory = table
            .optional("memory_mib", |field| {
                Ok(field.integer(0..=1u64 << 40)? << 20)
            })?
            .unwrap_or(limits.memory);
        let time = |field: Field<'_>| {
            Ok(Duration::try_from_secs_f64(field.number(0.0..=f64::INFINITY)?).ok())
        };
        if let Some(time) = table.optional("seconds", time)? {
            limits.time = time;
            settings.patience = time;
        }
    }
    Ok(settings)
}

pub(super) fn benchmark(
    field: &Field<'_>,
    shared: &Settings,
    contenders: &[Contender],
    scope: Scope<'_>,
    tally: &mut Tally,
) -> Result<Benchmark> {
    let common = [
        &["name", "strategies", "seeds", "limits", "repetitions"][..],
        &variation::KEYS,
    ]
    .concat();
    let of_a_family = [&common[..], &["family", "count"]].concat();
    let of_a_file = [&common[..], &["file", "sweep"]].concat();
    let table = field.open_table(&[&of_a_family[..], &of_a_file].concat())?;
    let mut paths = Vec::new();
    let (default_name, points) = match (table.get("family"), table.get("file")) {
        (Some(family), None) => {
            let generator = family.place(find_family(family.text()?, scope.families))?;
            let own = generator.settings().clone();
            let names = match generator.is_custom() {
                true => own.keys().map(String::as_str).collect(),
                false => PARAMETERS.map(|(name, _)| name).to_vec(),
            };
            if let Some(name) = names
                .iter()
                .find(|name| of_a_family.contains(name) || **name == "file")
            {
                return Err(family.error(format!(
                    "its parameter {} is a key of every benchmark; rename it",
                    quoted(name)
                )));
            }
            field.table(&[&of_a_family[..], &names].concat())?;
            let count = table
                .optional("count", |field| field.integer(1..=MAX_RUNS))?
                .unwrap_or(10);
            (
                generator.family().into(),
                of_family(&table, &names, generator, count, tally)?,
            )
        }
        (None, Some(file)) => {
            field.table(&of_a_file)?;
            paths = files(file, scope.folder)?;
            let stem = paths[0].file_stem().filter(|_| paths.len() == 1);
            (
                stem.map_or("files".into(), |stem| stem.to_string_lossy().into_owned()),
                of_files(&paths, table.get("sweep"), tally)?,
            )
        }
        _ => {
            field.table(
                &[
                    &of_a_family[..],
                    &of_a_file,
                    &PARAMETERS.map(|(name, _)| name),
                ]
                .concat(),
            )?;
            return Err(field.error("give either \"family\" or \"file\""));
        }
    };
    let chosen = |list: Field<'_>| {
        distinct(
            &list,
            "label",
            list.each(|label| find_all(&label, contenders))?.concat(),
            |&index| contenders[index].label.clone(),
        )
    };
    let Settings {
        seeds,
        limits,
        patience,
        repetitions,
    } = settings(&table, shared)?;
    let chosen: Vec<_> = table
        .optional("strategies", chosen)?
        .unwrap_or((0..contenders.len()).collect());
    let variation = Variation::read(&table)?;
    if let Some(added) = table.get("added")
        && let Some(other) = chosen
            .iter()
            .map(|&place| &contenders[place])
            .find(|it| !it.is_meander())
    {
        return Err(added.error(format!(
            "only meander can keep routes; leave {} out of its strategies",
            quoted(&other.label)
        )));
    }
    Ok(Benchmark {
        name: plain(
            table
                .optional("name", |field| field.text())?
                .unwrap_or(&default_name)
                .trim(),
        ),
        contenders: chosen,
        variation,
        points,
        files: paths,
        seeds,
        limits,
        patience,
        repetitions,
    })
}

fn find_family(name: &str, custom: &[Generator]) -> Result<Generator> {
    let own = custom.iter().map(|family| (family.family(), Some(family)));
    let built_in = Vec::from_iter(Generator::families().map(|name| (name, None)));
    keyword("family", name, own.chain(built_in))?
        .map_or_else(|| Generator::new(name), |own| Ok(own.clone()))
}
