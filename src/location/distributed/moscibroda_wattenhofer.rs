//! "moscibroda-wattenhofer": Algorithms 5 to 8 of the chapter on facility location in sensor networks.
//!
//! With h = ⌈√k⌉, h² steps build a feasible solution of the LP, which is then rounded at random. That
//! is 2h² + 3 rounds on any instance. The expected cost is O(√k (mρ)^(1/√k) log(m + n)) times the
//! optimum, with no metric; no constant is given, so there is no `guarantee`. Without a global ρ each
//! facility takes the ρ of its own clients: the solution is still feasible, and no factor is claimed.

use rand::RngExt;

use super::bipartite::{
    Bipartite, ClientLink, ClientView, ROUNDING, SiteLink, SiteView, best_efficiency,
};
use super::conclude;
use super::simulator::{Mail, Port, Program, Simulator};
use crate::base::control::{Control, Random};
use crate::base::error::Result;
use crate::kernels::{largest, positions};
use crate::location::FacilityLocation;
use crate::model::{Outcome, Request, Stat};

pub fn solve(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    let network = Bipartite::discover(problem, request.control)?;
    let (n, m) = (problem.weight.len() as f64, problem.opening_cost.len() as f64);
    let is_global = request.options.global_rho.unwrap_or(true);
    let range = is_global.then(|| Range::new(network.rho(), network.coefficients()));
    // h (mρ)^(1/h) is least at h = ln(mρ).
    let best = m.ln() + range.map_or(n.ln(), Range::ln_rho);
    let h = request.options.rounds.map_or(best, |k| (k as f64).sqrt()).ceil().max(1.0) as usize;
    let constants = Constants { h, m, boost: (n + m).ln(), range, seed: request.control.seed };

    let mut facilities = network.facilities(Facility::new, constants);
    let mut clients = network.clients(Client::new, constants);
    let mut simulator = Simulator::new(request.control);
    simulator.alternate(&mut clients, &mut facilities)?;

    let (facilities, clients) = (facilities.programs, clients.programs);
    let opening = facilities.iter().map(|site| site.cost * site.y);
    let travel = clients.iter().zip(&problem.weight).map(|(client, w)| w * client.travel());
    let open = positions(facilities.len(), |site| facilities[site].is_open);
    let budgets = clients.iter().map(|client| client.price);
    Ok(conclude(problem, &simulator, open, budgets, None)?
        .with("k", Stat::Count(h * h))
        .with("fractional_cost", Stat::Number(opening.chain(travel).sum()))
        .with("fractional_open", Stat::Numbers(facilities.iter().map(|site| site.y).collect()))
        .with("fractional_service", Stat::Numbers(clients.iter().map(|c| c.service).collect())))
}

/// What every node is told before deployment.
#[derive(Clone, Copy)]
struct Constants {
    h: usize,
    m: f64,
    /// ln(n + m).
    boost: f64,
    range: Option<Range>,
    seed: u64,
}

/// The thresholds rise from `unit` to `rho`, as if no positive cost were below one.
#[derive(Clone, Copy)]
struct Range {
    unit: f64,
    rho: f64,
}

impl Range {
    fn new(rho: f64, coefficients: impl Iterator<Item = f64>) -> Self {
        let unit = coefficients.filter(|&cost| cost > 0.0).fold(1.0, f64::min);
        Self { unit, rho: rho.max(unit) }
    }

    fn ln_rho(self) -> f64 {
        self.rho.ln() - self.unit.ln()
    }

    fn threshold(self, share: f64) -> f64 {
        self.unit.powf(1.0 - share) * self.rho.powf(share) * ROUNDING
    }
}

#[derive(Clone, Copy)]
enum ToClient {
    /// The cost efficiency of the best star serves only for the lower bound.
    Fraction {
        y: f64,
        efficiency: f64,
    },
    Drawn {
        is_open: bool,
    },
}

#[derive(Clone, Copy)]
enum ToFacility {
    Ceiling(f64),
    Covered,
    Join,
}

struct Facility {
    constants: Constants,
    cost: f64,
    links: Vec<ClientLink>,
    covered: Vec<bool>,
    /// The best cost efficiency among the uncovered.
    efficiency: f64,
    steps: usize,
    y: f64,
    is_open: bool,
    random: Random,
}

impl Facility {
    fn new(view: SiteView, constants: Constants) -> Self {
        Self {
            constants,
            cost: view.cost,
            links: view.links.to_vec(),
            covered: vec![false; view.links.len()],
            efficiency: f64::INFINITY,
            steps: 0,
            y: 0.0,
            is_open: false,
            random: Control::new(constants.seed, None, 0.0).random(view.id as u64),
        }
    }

    fn uncovered(&self) -> impl Iterator<Item = (Port, ClientLink)> {
        (0..).zip(self.links.iter().copied()).filter(|entry| !self.covered[entry.0 as usize])
    }

    fn local_range(&self, inbox: &[(Port, ToFacility)]) -> Range {
        let ceilings = inbox.iter().filter_map(|message| match message.1 {
            ToFacility::Ceiling(ceiling) => Some(ceiling),
            _ => None,
        });
        let costs = self.links.iter().map(|link| link.distance).chain([self.cost]);
        Range::new(largest(ceilings.clone()), costs.chain(ceilings))
    }

    /// Lines 8 to 12 of Algorithm 5.
    fn raise(&mut self, range: Range, outbox: &mut Mail<ToClient>) {
        let Constants { h, m, .. } = self.constants;
        let (s, t) = (self.steps / h + 1, h - 1 - self.steps % h);
        let threshold = range.threshold(s as f64 / h as f64).min(f64::MAX);
        if self.efficiency <= threshold {
            self.y = self.y.max(m.powf(-(t as f64) / h as f64));
            let message = ToClient::Fraction { y: self.y, efficiency: self.efficiency };
            let star = self.uncovered().take_while(|entry| entry.1.distance <= threshold);
            outbox.extend(star.map(|entry| (entry.0, message)));
        }
    }
}

impl Program for Facility {
    type In = ToFacility;
    type Out = ToClient;

    fn step(&mut self, inbox: &[(Port, ToFacility)], outbox: &mut Mail<ToClient>) {
        let range = self.constants.range.unwrap_or_else(|| self.local_range(inbox));
        self.constants.range = Some(range);
        for &(port, message) in inbox {
            self.covered[port as usize] |= matches!(message, ToFacility::Covered);
            self.is_open |= matches!(message, ToFacility::Join);
        }
        if !inbox.is_empty() {
            self.efficiency = best_efficiency(self.cost, self.uncovered().map(|entry| entry.1));
        }
        let k = self.constants.h.pow(2);
        if self.steps < k {
            self.raise(range, outbox);
        } else if self.steps == k {
            let is_open = self.random.random::<f64>() < self.y * self.constants.boost;
            self.is_open = is_open;
            outbox
                .extend((0..self.links.len() as Port).map(|to| (to, ToClient::Drawn { is_open })));
        }
        self.steps += 1;
    }

    fn is_awake(&self) -> bool {
        self.steps < self.constants.h.pow(2) + 2
    }
}

struct Client {
    boost: f64,
    links: Vec<SiteLink>,
    cheapest: Port,
    /// Until it has been sent.
    ceiling: Option<f64>,
    x: Vec<f64>,
    /// Σ x.
    service: f64,
    price: f64,
}

impl Client {
    fn new(view: ClientView, constants: Constants) -> Self {
        Self {
            boost: constants.boost,
            links: view.links.to_vec(),
            cheapest: view.cheapest,
            ceiling: Some(view.ceiling),
            x: vec![0.0; view.links.len()],
            service: 0.0,
            price: 0.0,
        }
    }

    fn travel(&self) -> f64 {
        self.links.iter().zip(&self.x).map(|(link, x)| link.distance * x).sum()
    }

    fn is_covered(&self) -> bool {
        self.service * ROUNDING >= 1.0
    }

    fn tell_all(&self, message: ToFacility, outbox: &mut Mail<ToFacility>) {
        outbox.extend((0..self.links.len() as Port).map(|port| (port, message)));
    }

    /// Lines 7 to 10 of Algorithm 6, nearest facility first.
    fn connect(&mut self, inbox: &[(Port, ToClient)], outbox: &mut Mail<ToFacility>) {
        let mut fractions = inbox.to_vec();
        fractions.sort_unstable_by_key(|message| message.0);
        for (port, message) in fractions {
            if let ToClient::Fraction { y, efficiency } = message {
                self.service += y - std::mem::replace(&mut self.x[port as usize], y);
                if self.is_covered() {
                    self.price = efficiency.max(self.links[port as usize].distance);
                    return self.tell_all(ToFacility::Covered, outbox);
                }
            }
        }
    }

    /// Algorithm 8.
    fn round(&self, inbox: &[(Port, ToClient)], outbox: &mut Mail<ToFacility>) {
        let radius = self.boost * self.travel();
        let serves = |&(port, message): &(Port, ToClient)| {
            matches!(message, ToClient::Drawn { is_open: true })
                && self.links[port as usize].distance <= radius
        };
        if !inbox.iter().any(serves) {
            outbox.push((self.cheapest, ToFacility::Join));
        }
    }
}

impl Program for Client {
    type In = ToClient;
    type Out = ToFacility;

    fn step(&mut self, inbox: &[(Port, ToClient)], outbox: &mut Mail<ToFacility>) {
        match (self.ceiling.take(), inbox.first()) {
            (Some(ceiling), _) => self.tell_all(ToFacility::Ceiling(ceiling), outbox),
            (None, Some((_, ToClient::Drawn { .. }))) => self.round(inbox, outbox),
            (None, _) => self.connect(inbox, outbox),
        }
    }

    fn is_awake(&self) -> bool {
        self.ceiling.is_some()
    }
}
