//! "distributed-greedy": Algorithms 3 and 4 of the chapter on facility location in sensor networks.
//!
//! It opens the sites of the central greedy algorithm (Algorithm 2), so it is within 1.861 of the
//! optimum on a complete metric. A pass of the loop takes four rounds: offers, requests, "open" and
//! "connected". Each pass connects at least one star, and a chain of m sites can need m passes.

use super::bipartite::{Bipartite, ClientLink, ClientView, SiteView, best_efficiency};
use super::conclude;
use super::simulator::{Mail, Port, Program, Simulator};
use crate::base::error::Result;
use crate::kernels::{Ordered, positions};
use crate::location::FacilityLocation;
use crate::model::{Outcome, Request};

pub fn solve(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    let network = Bipartite::discover(problem, request.control)?;
    let mut facilities = network.facilities(Facility::new, ());
    let mut clients = network.clients(Client::new, ());
    let mut simulator = Simulator::new(request.control);
    simulator.alternate(&mut facilities, &mut clients)?;
    let open = positions(facilities.programs.len(), |site| facilities.programs[site].is_open);
    let budgets = clients.programs.iter().map(|client| client.budget);
    conclude(problem, &simulator, open, budgets, Some(1.861))
}

#[derive(Clone, Copy)]
enum ToClient {
    Offer(f64),
    Open,
}

#[derive(Clone, Copy)]
enum ToFacility {
    Request,
    Connected,
}

struct Facility {
    cost: f64,
    is_open: bool,
    /// In the order of the ports, so nearest first.
    uncovered: Vec<(Port, ClientLink)>,
    /// How many of the uncovered are in the star on offer, while requests are awaited.
    star: Option<usize>,
}

impl Facility {
    fn new(view: SiteView, (): ()) -> Self {
        let uncovered = (0..).zip(view.links.iter().copied()).collect();
        Self { cost: view.cost, is_open: false, uncovered, star: None }
    }

    fn offer(&mut self, connected: &[(Port, ToFacility)], outbox: &mut Mail<ToClient>) {
        let mut gone: Vec<Port> = connected.iter().map(|message| message.0).collect();
        gone.sort_unstable();
        self.uncovered.retain(|(port, _)| gone.binary_search(port).is_err());
        let efficiency = best_efficiency(self.cost, self.uncovered.iter().map(|entry| entry.1));
        self.star = Some(self.uncovered.partition_point(|entry| entry.1.distance <= efficiency));
        outbox.extend(self.uncovered.iter().map(|entry| (entry.0, ToClient::Offer(efficiency))));
    }

    fn decide(
        &mut self,
        star: usize,
        requests: &[(Port, ToFacility)],
        outbox: &mut Mail<ToClient>,
    ) {
        // Clients outside the star may ask too, and do not stand in its way.
        let farthest = self.uncovered[star - 1].0;
        if requests.iter().filter(|request| request.0 <= farthest).count() == star {
            (self.is_open, self.cost) = (true, 0.0);
            outbox.extend(self.uncovered.drain(..star).map(|entry| (entry.0, ToClient::Open)));
        }
    }
}

impl Program for Facility {
    type In = ToFacility;
    type Out = ToClient;

    fn step(&mut self, inbox: &[(Port, ToFacility)], outbox: &mut Mail<ToClient>) {
        match self.star.take() {
            Some(star) => self.decide(star, inbox, outbox),
            None => self.offer(inbox, outbox),
        }
    }

    fn is_awake(&self) -> bool {
        !self.uncovered.is_empty()
    }
}

struct Client {
    sites: Vec<u32>,
    /// The last offer that it asked for.
    budget: f64,
}

impl Client {
    fn new(view: ClientView, (): ()) -> Self {
        Self { sites: view.links.iter().map(|link| link.site).collect(), budget: 0.0 }
    }
}

impl Program for Client {
    type In = ToClient;
    type Out = ToFacility;

    fn step(&mut self, inbox: &[(Port, ToClient)], outbox: &mut Mail<ToFacility>) {
        let offers = inbox.iter().filter_map(|&(port, message)| match message {
            ToClient::Offer(offer) => Some((Ordered(offer), self.sites[port as usize], port)),
            ToClient::Open => None,
        });
        if let Some((offer, _, port)) = offers.min() {
            self.budget = offer.0;
            outbox.push((port, ToFacility::Request));
        } else if let [(chosen, ToClient::Open)] = inbox {
            let others = (0..self.sites.len() as Port).filter(|port| port != chosen);
            outbox.extend(others.map(|port| (port, ToFacility::Connected)));
        }
    }

    fn is_awake(&self) -> bool {
        false
    }
}
