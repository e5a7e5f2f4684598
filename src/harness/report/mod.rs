//! Reports. The results become one document of tables and charts, which is then written as HTML,
//! SVG and LaTeX.
//!
//! May use: `plan`, `statistics`, `store`, and what `harness` may use.

mod anytime;
mod cases;
mod charts;
mod data;
mod document;
mod html;
mod latex;
mod scale;
mod stages;
mod style;
mod svg;
mod tables;
mod tex_table;
mod tex_text;

use std::fs;
use std::path::Path;

use self::cases::Case;
use self::document::{Document, Section};
use crate::harness::plan::limits::stated_limits;
use crate::harness::statistics::ablation;
use crate::harness::statistics::summary::Totals;
use crate::harness::store::results::Results;
use crate::harness::store::row::RunOutcome;
use crate::support::error::{Error, Result, failure};
use crate::support::output::{check_folder, write_whole};

const PAGE: &str = "report.html";
const PAPER: &str = "report.tex";
const FIGURES: &str = "figures";
const PIECES: &str = "latex";
const DATA: &str = "data";

/// How to write a report.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ReportOptions {
    /// Whether the figures under `figures/` and `latex/` have titles; they do unless this is unset.
    pub titles: bool,
}

impl Default for ReportOptions {
    fn default() -> Self {
        Self { titles: true }
    }
}

impl Results {
    /// Writes `report.html`, `report.tex`, and each figure and table alone under `figures/` and
    /// `latex/`, with its numbers under `data/`.
    pub fn write_report(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.write_report_with(folder, &ReportOptions::default())
    }

    /// The same, by `options`.
    pub fn write_report_with(
        &self,
        folder: impl AsRef<Path>,
        options: &ReportOptions,
    ) -> Result<()> {
        let folder = folder.as_ref();
        check_folder(folder)?;
        let document = self.document();
        for part in [FIGURES, PIECES, DATA].map(|part| folder.join(part)) {
            let failed = |cause: std::io::Error| {
                Error::new(format!(
                    "cannot create it ({}); check the path",
                    failure(&cause)
                ))
            };
            fs::create_dir_all(&part).map_err(|cause| failed(cause).in_file(part.display()))?;
        }
        remove(folder);
        write_whole(folder.join(PAGE), html::page(&document))?;
        write_whole(folder.join(PAPER), latex::paper(&document))?;
        let write = |part, id: &str, extension, content| {
            write_whole(folder.join(part).join(format!("{id}.{extension}")), content)
        };
        for section in document.sections {
            for table in &section.tables {
                write(DATA, table.id, "csv", data::to_csv(table.id, &table.data))?;
                write(PIECES, table.id, "tex", latex::table(table))?;
            }
            for mut chart in section.charts {
                write(
                    DATA,
                    &chart.id,
                    "csv",
                    data::to_csv(&chart.id, &data::of_chart(&chart)),
                )?;
                if !options.titles {
                    chart.title.clear();
                }
                write(FIGURES, &chart.id, "svg", svg::chart(&chart))?;
                write(PIECES, &chart.id, "tex", latex::chart(&chart))?;
            }
        }
        Ok(())
    }

    fn document(&self) -> Document {
        let origin = &self.origin;
        let cases = Case::all(self);
        let solved = self.rows.iter().filter(|row| row.is_solved()).count();
        let mut runs = format!(
            "{} runs, of which {solved} ended in a verified route or a proof",
            self.rows.len()
        );
        if let invalid @ 1.. = self.rows.len() - self.valid_rows().count() {
            runs += &format!(". {invalid} had no valid problem and stand in no table");
        }
        if self.missing() > 0 {
            runs += &format!(
                ". INCOMPLETE: {} more are not in this folder",
                self.missing()
            );
        }
        let mut facts = vec![
            ("Runs", runs),
            ("Build", origin.build()),
            ("Compiler", origin.compiler.clone()),
            (
                "Machine",
                format!(
                    "{}, {} at a time",
                    origin.cpu,
                    if origin.jobs == 1 {
                        "one run".into()
                    } else {
                        format!("{} runs", origin.jobs)
                    }
                ),
            ),
        ];
        let limits = stated_limits(&self.study_text).map(|lines| lines.join("; "));
        facts.push((
            "Limits",
            limits.unwrap_or("not known, since the folder's study.toml cannot be read".into()),
        ));
        facts.extend(origin.build_kind.caution().map(|text| ("Caution", text)));
        if origin.cpu.contains("; ") {
            facts.push((
                "Caution",
                "Medians and totals of time mix these machines. Ratios never do.".into(),
            ));
        }
        for (name, outcome) in [
            ("Wrong answers", RunOutcome::Wrong),
            ("Crashes", RunOutcome::Crashed),
        ] {
            facts.extend(self.first_of_each(outcome).map(|first| (name, first)));
        }
        let clocks = Totals(&Vec::from_iter(&self.rows)).clock_notes();
        let charts = |of: fn(&Case<'_>) -> _| cases.iter().flat_map::<Vec<_>, _>(of).collect();
        let section = |title, text, tables, charts| Section {
            title,
            text,
            tables,
            charts,
        };
        let mut sections = vec![
            section(
                "Results",
                "A run's time is the median of its repetitions. In the medians over runs, an unsolved one is the worst, \
                 and a dash means that half were unsolved or that the figure is not known. The totals, and the total \
                 wire length (TWL), are over the n problems that all strategies routed, leaving out any that routed under \
                 half as many as the best."
                    .to_owned()
                    + &clocks,
                tables::results(&cases),
                Vec::new(),
            ),
            section(
                "Ratios",
                "Each strategy against the baseline, on the runs that both solved: the geometric mean over the distinct \
                 problems, with Student's 95% interval. Below 1 is better."
                    .to_owned()
                    + &clocks,
                tables::ratios(&cases),
                charts(charts::ratio_bars),
            ),
            section(
                "Sweeps and scaling",
                "Marks that belong to one value stand a little apart, so that each can be seen.".into(),
                Vec::new(),
                charts(charts::curves),
            ),
            section(
                "Problems solved against time",
                "In absolute time, and as a performance profile.".into(),
                Vec::new(),
                charts(charts::distributions),
            ),
            section(
                "Best routing against work",
                "What a search that is stopped early would give. A router that records no \
                 progress is a single step.".into(),
                Vec::new(),
                charts(anytime::charts),
            ),
            section(
                "Stages",
                "Where the time of meander went, in the checked search of each run.".into(),
                Vec::new(),
                charts(stages::charts),
            ),
            section("Ablation", ablation::KEY.into(), stages::tables(self), Vec::new()),
        ];
        sections.retain(|section| !(section.tables.is_empty() && section.charts.is_empty()));
        Document {
            title: format!("Study: {}", origin.study),
            facts,
            sections,
        }
    }
}

/// Removes a report that is about to be outdated, and nothing else: only the files that its page
/// names.
pub(super) fn remove(folder: &Path) {
    let Ok(page) = fs::read_to_string(folder.join(PAGE)) else {
        return;
    };
    for id in page
        .split("<figure id=\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next())
        .filter(|&id| id == cases::slug(id))
    {
        let _ = fs::remove_file(folder.join(FIGURES).join(format!("{id}.svg")));
        let _ = fs::remove_file(folder.join(DATA).join(format!("{id}.csv")));
        let _ = fs::remove_file(folder.join(PIECES).join(format!("{id}.tex")));
    }
    for file in [PAGE, PAPER] {
        let _ = fs::remove_file(folder.join(file));
    }
}
