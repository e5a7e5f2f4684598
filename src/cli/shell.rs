//! Formats the commands that lmroute suggests to the user, and quotes their arguments for a shell.

use std::ffi::OsStr;
use std::sync::OnceLock;

use super::own::is_own_program;

/// The name by which this program was started.
pub(super) static PROGRAM: OnceLock<String> = OnceLock::new();

/// The shell command that runs this program with `arguments`.
pub(super) fn command_line(arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> String {
    let mut words = vec![quoted_for_shell(
        PROGRAM.get().map_or("lmroute", String::as_str),
    )];
    for argument in arguments {
        words.push(quoted_for_shell(&argument.as_ref().to_string_lossy()));
    }
    words.join(" ")
}

/// In a user's own program, puts that program's name into each `lmroute …` command that `message`
/// quotes. The user may not have installed lmroute itself.
pub(super) fn naming_this_program(message: &str) -> String {
    match PROGRAM.get().filter(|_| is_own_program()) {
        Some(program) => message.replace("`lmroute ", &format!("`{} ", quoted_for_shell(program))),
        None => message.into(),
    }
}

fn quoted_for_shell(word: &str) -> String {
    // `shlex` would quote some of these characters, but they need no quotes in an argument.
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./=,".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into()
    } else {
        shlex::try_quote(word).map_or(word.into(), Into::into)
    }
}
