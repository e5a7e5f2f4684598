//! Lets `cargo bench` end with the table of the strategies.
//!
//! Cargo runs the bench programs in the order of their names, so `targets` prints its rows after
//! `strategies` has printed the table. `strategies` therefore leaves the table in a file, and
//! `targets` prints the table again if the same Cargo process started both programs.

use std::fs;

use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

const FILE: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/closing-table.txt");

/// Prints `table`, and leaves it for `repeat`.
pub fn print(table: &str) {
    print!("{table}");
    if let Some(cargo) = cargo_process() {
        // If the file cannot be written, the table is merely not repeated.
        fs::write(FILE, cargo + table).ok();
    }
}

/// Prints the table again, if an earlier program of this `cargo bench` has printed it.
pub fn repeat() {
    if let Some(cargo) = cargo_process()
        && let Ok(text) = fs::read_to_string(FILE)
        && let Some(table) = text.strip_prefix(&cargo)
    {
        print!("\n{table}");
    }
}

/// A line that identifies the Cargo process that started this program, by its ID and start time.
fn cargo_process() -> Option<String> {
    std::env::var_os("CARGO")?;
    let mut system = System::new();
    let mut look_up = |id: Pid| {
        let nothing = ProcessRefreshKind::nothing();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, nothing);
        system.process(id).map(|it| (it.parent(), it.start_time()))
    };
    let cargo = look_up(Pid::from_u32(std::process::id()))?.0?;
    let (_, start_time) = look_up(cargo)?;
    Some(format!("{cargo} {start_time}\n"))
}
