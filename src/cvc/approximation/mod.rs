//! The algorithms of Akl et al., "On a class of covering problems with variable capacities in
//! wireless networks".

mod configuration;
mod cover_rounding;
mod flow;
mod greedy;
mod master;
mod profit_rounding;
mod repair;
mod sites;

pub use configuration::relaxation;

use super::{Cvc, Kind};
use crate::model::{Method, Rule};

/// Only `MaxCVC` has a limit, and a method that is not for it says that instead.
const RULES: &[Rule] = &[Rule::Required, Rule::Limit];

pub const GREEDY: Method<Cvc> = Method::new("greedy", greedy::solve)
    .honouring(RULES)
    .unless(|problem| only(problem.kind != Kind::Cover, "FixedCVC and MaxCVC"))
    .reading(&["knapsack", "epsilon"]);

pub const FLOW: Method<Cvc> = Method::new("flow", flow::solve)
    .honouring(RULES)
    .unless(|problem| only(problem.kind == Kind::Fixed, "FixedCVC").or(flow::refusal(problem)));

pub const LP_ROUNDING: Method<Cvc> = Method::new("lp-rounding", profit_rounding::solve)
    .honouring(RULES)
    .unless(|problem| only(problem.kind == Kind::Fixed, "FixedCVC"));

pub const COLUMN_GENERATION: Method<Cvc> = Method::new("column-generation", cover_rounding::solve)
    .honouring(RULES)
    .unless(|problem| only(problem.kind == Kind::Cover, "CoverCVC"))
    .reading(&["roundings"]);

fn only(fits: bool, problems: &str) -> Option<String> {
    (!fits).then(|| format!("it is for {problems}"))
}
