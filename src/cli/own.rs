//! The strategies and families of a user's own program, which every command can look up.

use std::sync::OnceLock;

use crate::generators::Generator;
use crate::harness::Additions;
use crate::router::method::Strategy;
use crate::support::error::{Error, Result};
use crate::support::input::{is_one_of, is_word, quoted};

/// The arguments of `generate` that are not parameters of a family.
const GENERATE_ARGUMENTS: [&str; 4] = ["family", "count", "seed", "help"];

/// The additions are global because clap's derived parsers and help texts cannot take arguments.
static ADDITIONS: OnceLock<Additions> = OnceLock::new();

/// What this program adds to lmroute.
pub(super) fn additions() -> &'static Additions {
    static NONE: Additions = Additions {
        strategies: Vec::new(),
        families: Vec::new(),
        figures: Vec::new(),
    };
    ADDITIONS.get().unwrap_or(&NONE)
}

/// Whether this is a user's own program, and not `lmroute` itself.
pub(super) fn is_own_program() -> bool {
    ADDITIONS.get().is_some()
}

/// Checks the names in `additions`, and makes the additions available to all commands.
pub(super) fn install(mut additions: Additions) -> Result<()> {
    let built_in = Strategy::builtin();
    let built_in = Vec::from_iter(built_in.iter().map(Strategy::name));
    let own = Vec::from_iter(additions.strategies.iter().map(Strategy::name));
    check_names("strategy", &own, &built_in)?;
    let own = Vec::from_iter(additions.families.iter().map(Generator::family));
    check_names("family", &own, &Vec::from_iter(Generator::families()))?;
    additions.families.iter().try_for_each(check_parameters)?;
    for strategy in &mut additions.strategies {
        strategy.is_on_command_line = true;
    }
    let twice = |_| Error::new("`CommandLine::run` was called twice; call it once");
    ADDITIONS.set(additions).map_err(twice)
}

/// Fails unless each name in `own` identifies one strategy or family. `what` is the noun for the
/// error message.
fn check_names(what: &str, own: &[&str], built_in: &[&str]) -> Result<()> {
    for (place, &name) in own.iter().enumerate() {
        let fault = if name.is_empty() || name != name.trim() {
            "has an empty name, or a space at one end of its name"
        } else if is_one_of(name, built_in.iter().copied()) {
            "has a name that is built into lmroute"
        } else if is_one_of(name, own[..place].iter().copied()) {
            "has a name that the program has added already"
        } else {
            continue;
        };
        let name = quoted(name);
        return Err(Error::new(format!("the {what} {name} {fault}; rename it")));
    }
    Ok(())
}

/// Fails unless each parameter of `family` can be a flag of `generate`.
fn check_parameters(family: &Generator) -> Result<()> {
    for name in family.settings().keys() {
        let fault = if !is_word(name) {
            "must start with a letter, and hold only letters, digits, - and _"
        } else if is_one_of(name, GENERATE_ARGUMENTS) {
            "is an argument of `generate` already"
        } else {
            continue;
        };
        let [name, family] = [name, family.family()].map(quoted);
        return Err(Error::new(format!(
            "the parameter {name} of the family {family} {fault}; rename the parameter"
        )));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::published::HLm;

    fn refusal(strategies: &[&'static str], families: &[(&'static str, &str)]) -> String {
        let family = |&(name, parameter)| {
            Generator::custom(name, &[(parameter, "1")], |_| Err(Error::new("unused")))
        };
        let additions = Additions {
            strategies: Vec::from_iter(strategies.iter().map(|&name| Strategy::new(name, HLm))),
            families: families.iter().map(family).collect(),
            figures: Vec::new(),
        };
        install(additions).unwrap_err().to_string()
    }

    #[test]
    fn a_name_that_a_command_could_not_look_up_is_refused() {
        for (error, words) in [
            (refusal(&["H_LM"], &[]), "\"H_LM\" has a name that is built"),
            (refusal(&["a-b", "a_b"], &[]), "\"a_b\" has a name that the"),
            (refusal(&[""], &[]), "an empty name"),
            (refusal(&[], &[("orr", "a")]), "family \"orr\" has a name"),
            (refusal(&[], &[("bus", "a"), ("Bus", "a")]), "added already"),
            (refusal(&[], &[("bus", "seed")]), "argument of `generate`"),
            (refusal(&[], &[("bus", "-a")]), "must start with a letter"),
        ] {
            assert!(error.contains(words), "{error}");
        }
    }
}
