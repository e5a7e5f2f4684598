//! Commands for the user to run next.

use std::ffi::OsStr;
use std::sync::OnceLock;

/// What this program was called as.
pub(super) static PROGRAM: OnceLock<String> = OnceLock::new();

/// This program with `arguments`, as a line for a shell.
pub(super) fn command_line(arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> String {
    let arguments = arguments
        .into_iter()
        .map(|it| it.as_ref().to_string_lossy().into_owned());
    let program = PROGRAM.get().map_or("lmroute", String::as_str);
    let words = [program.to_owned()]
        .into_iter()
        .chain(arguments)
        .map(|word| {
            // shlex would quote these too, though they are plain after a command's name.
            let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./=,".contains(c);
            if !word.is_empty() && word.chars().all(is_plain) {
                word
            } else {
                shlex::try_quote(&word).map_or(word.clone(), Into::into)
            }
        });
    Vec::from_iter(words).join(" ")
}
