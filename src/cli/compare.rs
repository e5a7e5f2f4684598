//! `lmroute compare`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::exit::{Ended, Exit};
use super::study::progress_bar;
use crate::error::Error;
use crate::study::{Comparison, Results, Study};

/// List what changed between two result folders, or two builds; exit 1 on a regression
#[derive(clap::Args)]
pub(super) struct Args {
    /// The results to compare against; with --in-turn, an lmroute program
    old: PathBuf,
    /// The results or the program to judge
    new: PathBuf,
    /// Run this study on both programs in turn, which shows a slowdown of a tenth
    #[arg(long, value_name = "STUDY")]
    in_turn: Option<PathBuf>,
}

pub(super) fn run(Args { old, new, in_turn }: &Args, out: &mut impl Write) -> Ended {
    let comparison = match in_turn {
        Some(study) => {
            if let Some(folder) = [old, new].into_iter().find(|path| path.is_dir()) {
                let error =
                    Error::new("it is a folder; name an lmroute program, or drop --in-turn");
                return Err(error.in_file(folder.display()).into());
            }
            // A bare name is looked for on the PATH only if it is no file here.
            let [old, new] = [old, new].map(|path| {
                if path.exists() {
                    Path::new(".").join(path)
                } else {
                    path.clone()
                }
            });
            let bar = progress_bar();
            let comparison =
                Comparison::in_turn(&Study::load(study, &[])?, old, new, |done, total| {
                    bar.set_length(total);
                    bar.set_position(done);
                });
            bar.finish_and_clear();
            comparison?
        }
        None => Comparison::new(&Results::read(old)?, &Results::read(new)?)?,
    };
    write!(out, "{comparison}")?;
    Ok(if comparison.has_regression() {
        Exit::Negative
    } else {
        Exit::Success
    })
}
