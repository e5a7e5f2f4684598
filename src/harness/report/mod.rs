//! Reports: the results of a study as tables and charts, in HTML, SVG, LaTeX and CSV.
//!
//! Begin with `contents`, which lists the facts and sections of a report. `selection` applies the
//! user's options once. `cases` groups the selected runs that belong in one chart, and `scores`
//! sums them up. Modules such as `tables`, `across`, `charts` and `scatter` turn those groups into
//! a `document`, which is independent of the output format. `pieces` adds what the study itself
//! asks for. `html`, `latex` and `data` each write the document in one format.
//!
//! This folder may import from `plan`, `statistics`, `store`, and the folders that `harness`
//! imports from.

mod across;
mod anytime;
mod captions;
mod cases;
mod charts;
mod choices;
mod columns;
mod contents;
mod curves;
mod data;
mod document;
mod html;
mod informative;
mod latex;
mod pieces;
mod profiles;
mod quantities;
mod ratios;
mod relabelling;
mod scatter;
mod scores;
mod selection;
mod stages;
mod stated_options;
mod stored;
mod styles;
mod table_parts;
mod tables;
mod tex_chart;
mod tex_table;
mod tex_text;

#[cfg(test)]
mod tests;

use std::fs;
use std::path::Path;

use self::document::Section;
use self::selection::Selection;
use crate::export::chart::svg;
use crate::harness::plan::report_options::ReportOptions;
use crate::harness::store::report_files::{PAGE, PAPER, Subfolder, remove_report};
use crate::harness::store::results::Results;
use crate::support::error::{Error, Result, failure};
use crate::support::output::{check_folder, write_whole};

impl Results {
    /// Writes `report.html` and `report.tex` into `folder`. Each figure and table is also written
    /// separately, under `figures/` and `latex/`. The underlying numbers are written under `data/`.
    /// The report follows the study's own [options](Self::report_options).
    pub fn write_report(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.write_report_with(folder, &self.report_options()?)
    }

    /// Writes a report as [`Self::write_report`] does, but follows only the given `options`.
    pub fn write_report_with(
        &self,
        folder: impl AsRef<Path>,
        options: &ReportOptions,
    ) -> Result<()> {
        let folder = folder.as_ref();
        check_folder(folder)?;
        let document = contents::document(&Selection::new(self, options)?)?;
        for subfolder in [Subfolder::FIGURES, Subfolder::LATEX, Subfolder::DATA] {
            create_folder(&folder.join(subfolder.name))?;
        }
        if !options.notes {
            create_folder(&folder.join(Subfolder::CAPTIONS.name))?;
        }
        remove_report(folder);
        write_whole(folder.join(PAGE), html::page(&document))?;
        write_whole(folder.join(PAPER), latex::paper(&document))?;
        for section in document.sections {
            write_pieces(section, folder, options)?;
        }
        Ok(())
    }
}

/// Writes the separate files of each table and chart in `section`.
fn write_pieces(section: Section, folder: &Path, options: &ReportOptions) -> Result<()> {
    let write = |subfolder: Subfolder, id: &str, content: String| {
        write_whole(subfolder.file(folder, id), content)
    };
    for mut table in section.tables {
        let numbers = data::to_csv(&table.id, &table.data);
        write(Subfolder::DATA, &table.id, numbers)?;
        if !options.notes {
            let caption = captions::take_from_table(&mut table, &section.text);
            write(Subfolder::CAPTIONS, &table.id, caption)?;
        }
        write(Subfolder::LATEX, &table.id, tex_table::table(&table))?;
    }
    for mut chart in section.charts {
        let numbers = data::to_csv(&chart.id, &data::of_chart(&chart));
        write(Subfolder::DATA, &chart.id, numbers)?;
        if !options.notes {
            let caption = captions::take_from_chart(&mut chart);
            write(Subfolder::CAPTIONS, &chart.id, caption)?;
        }
        if !options.titles {
            chart.title.clear();
        }
        write(Subfolder::FIGURES, &chart.id, svg::chart(&chart))?;
        write(Subfolder::LATEX, &chart.id, tex_chart::chart(&chart))?;
    }
    Ok(())
}

fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| {
        let message = format!("cannot create it ({}); check the path", failure(&cause));
        Error::new(message).in_file(path.display())
    })
}
