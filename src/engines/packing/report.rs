//! How the engine's answer is put to the user.

use super::Layout;
use crate::base::error::{Error, Result};
use crate::model::{Outcome, Plan, Stat};
use crate::search::{Answer, when_stopped};

impl Answer<Layout> {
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
                let when = when_stopped(stop);
                let message = format!(
                    "no plan was found {when}, and none was proved impossible; the nearest leaves out \
                     {{clients}}. A longer time_limit may help. {advice}"
                );
                Err(Error::no_solution(message, nearest.unserved(), nearest))
            }
        }
    }
}
