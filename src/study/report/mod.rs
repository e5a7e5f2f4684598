//! Reports. The results become one document of tables and charts, which is then written as HTML, SVG and LaTeX.

mod cases;
mod charts;
mod document;
mod html;
mod latex;
mod scale;
mod svg;
mod tables;

use std::fs;
use std::path::Path;

use self::cases::Case;
use self::document::{Document, Section};
use super::results::Results;
use crate::error::{Error, Result, failure};
use crate::output::write_whole;

const PAGE: &str = "report.html";
const PAPER: &str = "report.tex";
const FIGURES: &str = "figures";
const PIECES: &str = "latex";

impl Results {
    /// Writes `report.html`, `report.tex`, and each figure and table alone under `figures/` and `latex/`.
    pub fn write_report(&self, folder: impl AsRef<Path>) -> Result<()> {
        let (folder, document) = (folder.as_ref(), self.document());
        for part in [FIGURES, PIECES].map(|part| folder.join(part)) {
            let failed =
                |cause: std::io::Error| Error::new(format!("cannot create it ({}); check the path", failure(&cause)));
            fs::create_dir_all(&part).map_err(|cause| failed(cause).in_file(part.display()))?;
        }
        for section in &document.sections {
            for table in &section.tables {
                write_whole(folder.join(PIECES).join(format!("{}.tex", table.id)), latex::table(table))?;
            }
            for chart in &section.charts {
                write_whole(folder.join(FIGURES).join(format!("{}.svg", chart.id)), svg::chart(chart))?;
                write_whole(folder.join(PIECES).join(format!("{}.tex", chart.id)), latex::chart(chart))?;
            }
        }
        write_whole(folder.join(PAGE), html::page(&document))?;
        write_whole(folder.join(PAPER), latex::paper(&document))
    }

    fn document(&self) -> Document {
        let (origin, cases) = (&self.origin, Case::all(self));
        let solved = self.rows.iter().filter(|row| row.is_solved()).count();
        let mut runs = format!("{} runs, of which {solved} ended in a verified route or a proof", self.rows.len());
        if let invalid @ 1.. = self.rows.len() - self.valid_rows().count() {
            runs += &format!(". {invalid} had no valid problem and stand in no table");
        }
        if self.missing() > 0 {
            runs += &format!(". INCOMPLETE: {} more are not in this folder", self.missing());
        }
        let facts = vec![
            ("Runs", runs),
            ("Build", format!("lmroute {}, commit {}", origin.lmroute, origin.commit)),
            ("Compiler", origin.compiler.clone()),
            (
                "Machine",
                format!(
                    "{}, {} at a time",
                    origin.cpu,
                    if origin.jobs == 1 { "one run".into() } else { format!("{} runs", origin.jobs) }
                ),
            ),
        ];
        let section = |title, text, tables, charts| Section { title, text, tables, charts };
        let mut sections = vec![
            section(
                "Results",
                "Totals are over all runs. An unsolved run counts with the work it had done when it stopped, so a total \
                 marked + is a lower bound. A run's time is the median of its repetitions.",
                tables::results(&cases),
                Vec::new(),
            ),
            section(
                "Ratios",
                "Each strategy against the baseline, on the problems that both solved: the geometric mean of the ratios, \
                 with a 95% bootstrap interval over the problems. Below 1 is better.",
                tables::ratios(&cases),
                charts::ratio_bars(&cases),
            ),
            section(
                "Sweeps and scaling",
                "A hollow mark includes unsolved runs, counted at the point where they stopped.",
                Vec::new(),
                cases.iter().flat_map(charts::curves).collect(),
            ),
            section(
                "Problems solved against time",
                "The share of the problems solved within a given time each. A curve that ends below 100% left the rest unsolved.",
                Vec::new(),
                cases.iter().filter_map(charts::solved_against_time).collect(),
            ),
        ];
        sections.retain(|section| !(section.tables.is_empty() && section.charts.is_empty()));
        Document { title: format!("Study: {}", origin.study), facts, sections }
    }
}

/// Removes a report that is about to be outdated, and nothing else: only the files that its page names.
pub(super) fn remove(folder: &Path) {
    let Ok(page) = fs::read_to_string(folder.join(PAGE)) else { return };
    for id in page
        .split("<figure id=\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next())
        .filter(|&id| id == cases::slug(id))
    {
        let _ = fs::remove_file(folder.join(FIGURES).join(format!("{id}.svg")));
        let _ = fs::remove_file(folder.join(PIECES).join(format!("{id}.tex")));
    }
    for file in [PAGE, PAPER] {
        let _ = fs::remove_file(folder.join(file));
    }
}
