//! Reading a report's options from files, and checking them against the study's results.

use std::path::Path;

use super::choices::Choices;
use super::relabelling::Relabelling;
use super::selection::Selection;
use crate::harness::plan::report_options::{REPORT, ReportOptions};
use crate::harness::store::results::{Results, STUDY};
use crate::support::error::Result;
use crate::support::input::{Field, Value, decode, read_bytes, source_name};

impl Results {
    /// The options in the table `[report]` of the study's file. They are the default options if
    /// the study has no such table.
    pub fn report_options(&self) -> Result<ReportOptions> {
        let mut options = ReportOptions::default();
        // A report does not need the folder's copy of the study file, so the copy may be damaged.
        let Ok(study) = Value::from_toml(&self.study_text) else {
            return Ok(options);
        };
        let mut read = || {
            let Some(table) = Field::root(&study).open_table(&[REPORT])?.get(REPORT) else {
                return Ok(());
            };
            options.read(table)?;
            Relabelling::of(self).apply_to(&mut options);
            if self.missing() > 0 {
                Choices::of(&self.rows).forget_absent(&mut options);
            }
            table.place(self.check_options(&options))
        };
        read().map_err(|error| error.in_file(format_args!("the result folder's {STUDY}")))?;
        Ok(options)
    }

    /// The options of [`Self::report_options`], overridden by the keys in a TOML file. The keys
    /// are read from the file's table `[report]`, or from the top of a file without that table.
    pub fn report_options_from(&self, file: impl AsRef<Path>) -> Result<ReportOptions> {
        let file = file.as_ref();
        let mut options = self.report_options()?;
        let mut read = || {
            let value = Value::from_toml(&decode(&read_bytes(file)?)?)?;
            let root = Field::root(&value);
            let table = root.open_table(&[REPORT])?.get(REPORT);
            options.read(table.unwrap_or(root))?;
            Relabelling::of(self).apply_to(&mut options);
            let checked = self.check_options(&options);
            match table {
                Some(table) => table.place(checked),
                None => checked,
            }
        };
        read().map_err(|error| error.in_file(source_name(file)))?;
        Ok(options)
    }

    fn check_options(&self, options: &ReportOptions) -> Result<()> {
        Selection::new(self, options).map(drop)
    }
}
