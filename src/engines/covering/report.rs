//! How the engine's answer is put to the user.

use super::instance::{Channel, Layout};
use crate::base::error::{Error, Result};
use crate::model::{Outcome, Plan};
use crate::search::{Answer, when_stopped};

impl Answer<Layout> {
    /// The outcome, or the error. `clients` names the rows, and `plan` makes a plan of stations.
    pub fn conclude(
        self,
        clients: &[usize],
        constraint: &str,
        plan: impl Fn(&[(usize, Channel)]) -> Result<Plan>,
    ) -> Result<Outcome> {
        let advice = if constraint.is_empty() {
            ""
        } else {
            ". Add channels or sites, or allow more interference"
        };
        match self {
            Self::Plan { layout, bound, stop, .. } => {
                Ok(Outcome::new(plan(&layout.stations)?, bound, stop))
            }
            Self::Impossible { clients: rows } => {
                let named: Vec<usize> =
                    rows.iter().filter_map(|&row| clients.get(row).copied()).collect();
                let whom = if named.is_empty() {
                    "open the required sites"
                } else {
                    "serve the area around {clients}"
                };
                Err(Error::infeasible(format!("no plan can {whom}{constraint}{advice}"), named))
            }
            Self::Unfinished { nearest, stop } => {
                let nearest = plan(&nearest.stations)?;
                let mut failed = nearest.unserved();
                failed.retain(|client| clients.binary_search(client).is_ok());
                let when = when_stopped(stop);
                let fault = if failed.is_empty() {
                    "leaves a required site closed"
                } else {
                    "leaves out {clients}"
                };
                let message = format!(
                    "no plan was found{constraint} {when}, and none was proved impossible; \
                     the nearest {fault}. A longer time_limit may help{advice}"
                );
                Err(Error::no_solution(message, failed, nearest))
            }
        }
    }
}
