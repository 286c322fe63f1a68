//! What the engine finds, and how that is put to the user.

use super::Layout;
use crate::base::control::Stop;
use crate::base::error::{Error, Result};
use crate::model::{Outcome, Plan, Stat};

pub enum Answer {
    /// `bound` is on the objective, as `Sense` has it.
    Plan { layout: Layout, bound: f64, stop: Stop, nodes: usize },
    /// It is proved that there is no plan. The trouble lies with these clients.
    Impossible { clients: Vec<usize> },
    /// No layout was found that serves whom it must. This one came nearest.
    Unfinished { nearest: Layout, stop: Stop },
}

impl Answer {
    /// The outcome, or an error that ends with `advice`.
    pub fn conclude(self, advice: &str, plan: impl Fn(&Layout) -> Plan) -> Result<Outcome> {
        match self {
            Self::Plan { layout, bound, stop, nodes } => {
                Ok(Outcome::new(plan(&layout), bound, stop).with("nodes", Stat::Count(nodes)))
            }
            Self::Impossible { clients } => {
                let message = format!(
                    "no plan can fit the demands of {{clients}} into the sites, each whole. {advice}"
                );
                Err(Error::infeasible(message, clients))
            }
            Self::Unfinished { nearest, stop } => {
                let nearest = plan(&nearest);
                let when = if stop == Stop::Stall {
                    "before the search stalled"
                } else {
                    "in the time allowed"
                };
                let message = format!(
                    "no plan was found {when}, and none was proved impossible; the nearest leaves out \
                     {{clients}}. A longer time_limit may help. {advice}"
                );
                Err(Error::no_solution(message, nearest.unserved(), nearest))
            }
        }
    }
}
