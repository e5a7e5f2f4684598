//! Keeping Cargo's build folder current. Cargo does not notice a changed wrapper of rustc, or a
//! changed source file that has an old date.

use std::fs;
use std::path::PathBuf;

use super::checkout::{empty, unwritable};
use super::inputs::{Inputs, modified};
use super::settings::BuildSettings;
use crate::support::error::Result;

/// Cargo's build folder, with a record of what its contents were built from.
pub(super) struct BuildFolder {
    pub(super) path: PathBuf,
    /// The inputs of earlier builds that are outside the checkout.
    inputs: Inputs,
}

impl BuildFolder {
    const TOOLS_FILE: &str = "lmroute-tools.txt";
    const INPUTS_FILE: &str = "lmroute-inputs.json";

    /// Opens the folder for a build with `settings`. The folder is emptied if Cargo would take its
    /// outdated contents for current ones.
    pub(super) fn open(path: PathBuf, settings: &BuildSettings) -> Result<Self> {
        let [tools_file, inputs_file] =
            [Self::TOOLS_FILE, Self::INPUTS_FILE].map(|it| path.join(it));
        let inputs = Inputs::read(&inputs_file);
        if fs::read_to_string(&tools_file).unwrap_or_default() != settings.tools()
            || modified(&inputs_file).is_some_and(|time| inputs.has_backdated_change(time))
        {
            empty(&path)?;
        }
        fs::write(&tools_file, settings.tools()).map_err(|it| unwritable(&path, &it))?;
        // Even a build that fails may compile the files as they are now.
        let inputs = inputs.refreshed();
        inputs.write(&inputs_file)?;
        Ok(Self { path, inputs })
    }

    /// Adds the `inputs` of a finished build to the record.
    pub(super) fn note(&mut self, inputs: Inputs) -> Result<()> {
        self.inputs.extend(inputs);
        self.inputs.write(&self.path.join(Self::INPUTS_FILE))
    }
}
