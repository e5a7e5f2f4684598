//! Reads targets from the keys `delay_ps`, `fsr_ghz`, `length_um` and `tolerance`.

use crate::problem::devices::target::{Quantity, Target, Tolerance};
use crate::support::error::Result;
use crate::support::input::{Field, Table, Value};

/// The greatest value allowed for a target or a tolerance, in whichever unit it is given.
const MOST: f64 = 1e9;

/// Reads zero or more targets from `table`. `plain` is the key for an ordinary length. It is an
/// error to give both that key and a target. A target may be negative only if `is_signed` is true.
pub(super) fn targets(table: &Table<'_>, plain: &str, is_signed: bool) -> Result<Vec<Target>> {
    let mut given = Quantity::ALL
        .into_iter()
        .filter_map(|quantity| Some((quantity, table.get(quantity.key())?)));
    let Some((quantity, values)) = given.next() else {
        return table.get("tolerance").map_or(Ok(Vec::new()), |field| {
            Err(field.error("only delay_ps, fsr_ghz and length_um have a tolerance; drop it"))
        });
    };
    let second = given.next().map(|(other, _)| other.key());
    if let Some(other) = second.or(table.get(plain).map(|_| plain)) {
        let key = quantity.key();
        return Err(table.error(format!("give only one of \"{other}\" and \"{key}\"")));
    }
    let usual = Target::new(quantity, 0.0);
    let usual = match table.optional("tolerance", |field| tolerance(field, quantity))? {
        Some(Tolerance::Share(tolerance)) => Target { tolerance, ..usual },
        Some(Tolerance::Amount(margin)) => usual.within(margin),
        None => usual,
    };
    let least = match quantity {
        Quantity::FsrGhz => 0.001,
        _ if is_signed => -MOST,
        _ => 0.0,
    };
    values.one_or_each(|field| {
        let value = field.number(least..=MOST)?;
        Ok(Target { value, ..usual })
    })
}

/// Reads the target of a sink or of a relation. A list of several targets is an error.
pub(super) fn one_target(table: &Table<'_>, is_signed: bool) -> Result<Option<Target>> {
    match targets(table, "length", is_signed)?[..] {
        [] => Ok(None),
        [target] => Ok(Some(target)),
        _ => {
            Err(table.error("a target is one number; give it a \"tolerance\" in place of a range"))
        }
    }
}

/// Reads a tolerance: a share, a percentage, or an amount in the unit of `quantity`.
pub(super) fn tolerance(field: Field<'_>, quantity: Quantity) -> Result<Tolerance> {
    let unit = quantity.unit();
    let bad = || {
        field.error(format!(
            "write a share from 0 to 0.99, a percentage such as \"2%\", or an amount such as \"0.5 {unit}\""
        ))
    };
    let text = match field.value {
        Value::Text(text) if field.as_number().is_none() => text.trim().to_lowercase(),
        _ => {
            return field
                .number(0.0..=0.99)
                .map(Tolerance::Share)
                .map_err(|_| bad());
        }
    };
    let amount = |unit: &str| {
        let text = text.replace(['µ', 'μ'], "u");
        let number = text.strip_suffix(&unit.to_lowercase().replace('µ', "u"))?;
        number
            .trim()
            .parse()
            .ok()
            .filter(|it| (0.0..=MOST).contains(it))
    };
    match (amount("%"), amount(unit)) {
        (Some(percent @ ..100.0), _) => Ok(Tolerance::Share(percent / 100.0)),
        (_, Some(margin)) => Ok(Tolerance::Amount(margin)),
        _ => Err(bad()),
    }
}
