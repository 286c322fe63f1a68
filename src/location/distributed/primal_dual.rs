//! "distributed-jms" and "distributed-jain-vazirani", on the protocol of [`bidding`].
//!
//! On a complete metric they are within 1.61 and 3 of the optimum. The bidding opens a site at least
//! every few rounds, and a chain of m sites can need Ω(m). Jain and Vazirani's second phase is Luby's
//! maximal independent set, which takes O(log m) rounds in expectation.

use super::bidding::{self, Rule};
use super::bipartite::Bipartite;
use super::simulator::{Group, Simulator};
use super::{conclude, luby};
use crate::base::error::Result;
use crate::kernels::positions;
use crate::location::FacilityLocation;
use crate::model::{Outcome, Request};

pub const JMS_FACTOR: f64 = 1.61;

pub fn jms(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    let network = Bipartite::discover(problem, request.control)?;
    let mut simulator = Simulator::new(request.control);
    let (facilities, budgets) = bid(&network, Rule::Savings, &mut simulator)?;
    let open = positions(facilities.len(), |site| facilities[site].is_open);
    conclude(problem, &simulator, open, budgets, Some(JMS_FACTOR))
}

pub fn jain_vazirani(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    let network = Bipartite::discover(problem, request.control)?;
    let mut simulator = Simulator::new(request.control);
    let (facilities, budgets) = bid(&network, Rule::Frozen, &mut simulator)?;
    let contenders = facilities.iter().zip(0..).map(|(facility, site)| {
        luby::Facility::new(site, facility.is_open, facility.payers(), request.control.random(site))
    });
    let mut contenders = Group::new(contenders.collect(), &network.site_wires);
    let mut referees = network.clients(|_, ()| luby::Client::default(), ());
    simulator.alternate(&mut contenders, &mut referees)?;
    let open = positions(facilities.len(), |site| contenders.programs[site].has_won());
    conclude(problem, &simulator, open, budgets, Some(3.0))
}

fn bid(
    network: &Bipartite,
    rule: Rule,
    simulator: &mut Simulator,
) -> Result<(Vec<bidding::Facility>, Vec<f64>)> {
    let mut facilities = network.facilities(bidding::Facility::new, rule);
    let mut clients = network.clients(bidding::Client::new, rule);
    simulator.alternate(&mut facilities, &mut clients)?;
    let budgets = clients.programs.iter().map(|client| client.budget.unwrap_or(0.0));
    Ok((facilities.programs, budgets.collect()))
}
