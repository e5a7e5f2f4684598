//! `lmroute report`: writes the report of a study from its stored results.

use std::io::Write;
use std::path::PathBuf;

use super::exit::{CommandResult, Exit, note};
use crate::harness::{ReportOptions, Results};

/// Write report.html, SVG figures, LaTeX and tidy CSV from a study's stored results
#[derive(clap::Args)]
pub(super) struct Args {
    /// The result folder
    dir: PathBuf,
    /// Write the report here instead of into the result folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Omit the titles from the figures in figures/ and latex/; useful if your paper has its own
    /// captions
    #[arg(long)]
    no_titles: bool,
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
    results.write_report_with(
        folder,
        &ReportOptions {
            titles: !args.no_titles,
        },
    )?;
    writeln!(
        out,
        "Wrote report.html, report.tex, figures/, latex/ and data/ in {}",
        folder.display()
    )?;
    Ok(Exit::Success)
}
