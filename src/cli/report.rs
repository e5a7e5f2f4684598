//! `lmroute report`: writes the report of a study from its stored results.

use std::io::Write;
use std::path::PathBuf;

use super::exit::{CommandResult, Exit, note};
use crate::harness::{Average, ReportOptions, Results};

/// Write report.html, SVG figures, LaTeX and tidy CSV from a study's stored results
#[derive(clap::Args)]
pub(super) struct Args {
    /// The result folder
    dir: PathBuf,
    /// Write the report here instead of into the result folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A TOML file with the report's options; it overrides the study's table "report", and the
    /// flags below override both
    #[arg(long, value_name = "FILE")]
    options: Option<PathBuf>,
    /// Show only these strategies, in this order
    #[arg(long, value_name = "LABEL", num_args = 1..)]
    strategies: Vec<String>,
    /// Show only these benchmarks, in this order
    #[arg(long, value_name = "NAME", num_args = 1..)]
    benchmarks: Vec<String>,
    /// Show only these quantities, in this order: time, pushes, wire, cpu, drive_rad, drive_mw,
    /// uncorrected_error, shared_couplers, or your own figures
    #[arg(long, value_name = "NAME", num_args = 1..)]
    quantities: Vec<String>,
    /// Show a strategy, a benchmark or an own figure under another name; may be repeated
    #[arg(long, alias = "names", value_names = ["OLD", "NEW"], num_args = 2)]
    name: Vec<String>,
    /// The strategy that ratios are relative to [default: the study's baseline]
    #[arg(long, value_name = "LABEL")]
    baseline: Option<String>,
    /// How runs are averaged: median or mean [default: median]
    #[arg(long, value_name = "KIND")]
    average: Option<Average>,
    /// Draw the values of this swept parameter in one chart, with a curve for each value
    #[arg(long, value_name = "PARAMETER")]
    overlay: Option<String>,
    /// Omit the titles from the figures in figures/ and latex/; useful if your paper has its own
    /// captions
    #[arg(long)]
    no_titles: bool,
    /// Keep the titles, even if a file turns them off
    #[arg(long, conflicts_with = "no_titles")]
    titles: bool,
    /// Omit the notes from the figures and tables in figures/ and latex/, and write them to
    /// captions/
    #[arg(long)]
    no_notes: bool,
    /// Keep the notes, even if a file turns them off
    #[arg(long, conflicts_with = "no_notes")]
    notes: bool,
}

impl Args {
    /// Overrides each of the `options` for which a flag is given.
    fn apply_to(&self, options: &mut ReportOptions) {
        for (given, list) in [
            (&self.strategies, &mut options.strategies),
            (&self.benchmarks, &mut options.benchmarks),
            (&self.quantities, &mut options.quantities),
        ] {
            if !given.is_empty() {
                list.clone_from(given);
            }
        }
        let (pairs, _) = self.name.as_chunks::<2>();
        options
            .names
            .extend(pairs.iter().cloned().map(<(String, String)>::from));
        options.baseline = self.baseline.clone().or(options.baseline.take());
        options.average = self.average.unwrap_or(options.average);
        options.overlay = self.overlay.clone().or(options.overlay.take());
        options.titles = self.titles || options.titles && !self.no_titles;
        options.notes = self.notes || options.notes && !self.no_notes;
    }
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let results = Results::read(&args.dir)?;
    if results.missing() > 0 {
        note(format_args!(
            "warning: {} of the study's runs are not in this folder; resume it or merge its shards",
            results.missing()
        ));
    }
    let folder = args.out.as_ref().unwrap_or(&args.dir);
    let mut options = match &args.options {
        Some(file) => results.report_options_from(file)?,
        None => results.report_options()?,
    };
    args.apply_to(&mut options);
    results.write_report_with(folder, &options)?;
    let captions = if options.notes { "" } else { ", captions/" };
    writeln!(
        out,
        "Wrote report.html, report.tex, figures/, latex/{captions} and data/ in {}",
        folder.display()
    )?;
    Ok(Exit::Success)
}
