//! H-LM's key as a program outside the crate writes it. It shows what the public way into the
//! engine costs.

use lmroute::{Connection, Outcome, Search, Strategy};

struct LeastSlack;

impl Search for LeastSlack {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.best_first(|path| path.target.saturating_sub(path.length + path.estimate))
    }
}

pub fn strategy() -> Strategy {
    Strategy::new("outside-h-lm", LeastSlack)
}
