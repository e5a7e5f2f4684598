//! `lmroute stages`: lists the stages of `meander`, and everything that `--set` can set.

use std::io::Write;

use serde_json::json;

use super::exit::{CommandResult, Exit};
use super::own::additions;
use crate::problem::options::{SWITCHES, Tuning};
use crate::router::method::Strategy;
use crate::support::text::{Align, columns, plain};

/// List meander's stages, for --without, and all parameters and switches, for --set
#[derive(clap::Args)]
pub(super) struct Args {
    /// Print the stages, the parameters and the switches as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let own = &additions().strategies;
    if args.json {
        writeln!(out, "{}", as_json(own))?;
        return Ok(Exit::Success);
    }
    let mut tables = vec![stages(), meander_parameters(), switches()];
    let with_parameters = own.iter().filter(|it| !it.parameters().is_empty());
    tables.extend(with_parameters.map(own_parameters));
    write!(out, "{}", tables.join("\n"))?;
    Ok(Exit::Success)
}

fn as_json(own: &[Strategy]) -> serde_json::Value {
    let strategy = |it: &Strategy| json!({"name": it.name(), "parameters": it.parameters()});
    json!({
        "stages": Tuning::stages(),
        "parameters": Tuning::parameters(),
        "switches": SWITCHES,
        "strategies": Vec::from_iter(own.iter().map(strategy)),
    })
}

fn stages() -> String {
    let rows = Tuning::stages().iter().map(|stage| {
        let is_optional = if stage.is_optional { "yes" } else { "no" };
        [stage.name, is_optional, stage.purpose].map(String::from)
    });
    let header = [
        ("stage", Align::Left),
        ("optional", Align::Left),
        ("what it does", Align::Left),
    ];
    columns(header, rows)
}

fn meander_parameters() -> String {
    let rows = Tuning::parameters().iter().map(|it| {
        [
            it.name.into(),
            it.default.to_string(),
            format!("{} to {}", it.least, it.most),
            it.purpose.into(),
        ]
    });
    let header = [
        ("parameter", Align::Left),
        ("default", Align::Right),
        ("range", Align::Left),
        ("what it is", Align::Left),
    ];
    columns(header, rows)
}

fn switches() -> String {
    let rows = SWITCHES.iter().map(|it| [it.name, it.default, it.purpose]);
    table_of_defaults("switch", rows)
}

fn own_parameters(strategy: &Strategy) -> String {
    let parameters = strategy.parameters().iter();
    let rows = parameters.map(|it| [&it.name, &it.default, &it.purpose].map(String::as_str));
    table_of_defaults(&format!("parameter of {}", plain(strategy.name())), rows)
}

/// A table in which each row holds a name, a default and a purpose. `title` heads the names.
fn table_of_defaults<'a>(title: &str, rows: impl Iterator<Item = [&'a str; 3]>) -> String {
    let header = [
        (title, Align::Left),
        ("default", Align::Right),
        ("what it is", Align::Left),
    ];
    columns(header, rows.map(|row| row.map(plain)))
}
