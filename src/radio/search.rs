//! Local search over sites and channels together.
//!
//! It keeps the cost below that of the best plan, and minimises the penalties of the unserved
//! clients. Penalties grow while a client stays unserved, and the temperature falls in cycles of
//! growing length. Each plan is confirmed by the rules of the check before it counts.

use super::field::Field;
use super::moves::Change;
use super::reception::Fault;
use super::state::State;
use super::tuning::TUNING;
use super::{RadioCoverage, Station};
use crate::base::control::{Budget, Control, Random};
use crate::kernels::{Ordered, least, positions};
use crate::model::tolerance::TOLERANCE;
use crate::search::{Costed, Goal};

pub struct Search<'a> {
    pub(super) problem: &'a RadioCoverage,
    pub(super) field: &'a Field,
    pub(super) state: State<'a>,
    pub(super) random: Random,
    pub(super) log: Vec<Change>,
    /// The most that a better plan can cost.
    pub(super) limit: f64,
    pub(super) cheapest: f64,
    pub(super) temperature: f64,
    /// The energy of a unit of cost.
    pub(super) price: f64,
    goal: Goal,
    /// Whether it relies on growing penalties more than on annealing.
    weighting: bool,
    /// The steps made in this cycle, and its length in steps for each station.
    cycle: (usize, f64),
    pub best: Option<Costed<Vec<Station>>>,
    /// Until there is a plan: the least weight lost, and by which stations.
    pub nearest: (f64, Vec<Station>),
}

impl<'a> Search<'a> {
    pub fn new(
        problem: &'a RadioCoverage,
        field: &'a Field,
        weighting: bool,
        random: Random,
    ) -> Self {
        Self {
            problem,
            field,
            state: State::new(problem, field),
            random,
            log: Vec::new(),
            limit: f64::INFINITY,
            cheapest: least(problem.opening_cost.iter().copied()),
            temperature: 0.0,
            price: 0.0,
            goal: problem.goal(),
            weighting,
            cycle: (0, TUNING.first_cycle),
            best: None,
            nearest: (f64::INFINITY, Vec::new()),
        }
    }

    /// Starts again from the required sites and these, choosing the channels that are not given.
    pub fn restart(&mut self, start: &[(usize, Option<usize>)], control: &Control) {
        self.state = State::new(self.problem, self.field);
        let required = self.problem.required().into_iter().map(|site| (site, None));
        let pinned = self.problem.channels.pinned_sites().into_iter().map(|site| (site, None));
        for (site, on) in pinned.chain(start.iter().copied()).chain(required) {
            let wanted = self.field.required[site] || control.proceed().is_ok();
            if wanted && !self.state.open.has(site) {
                let on = on.filter(|on| self.problem.channels_of(site).contains(on));
                let on = on.or_else(|| Some(self.best_of(&[site], None)?.0.1));
                self.state.add((site, on.unwrap_or(0)));
            }
        }
        self.cycle.0 = 0;
        self.record();
    }

    /// Looks for plans that cost less than `best`, and stops at `bound`.
    pub fn run(&mut self, best: f64, bound: f64, budget: &mut Budget) {
        self.lower_limit(best);
        let total: f64 = self.problem.weight.iter().sum();
        let is_weighted = self.problem.opening_cost.iter().any(|&cost| cost > self.cheapest);
        while self.limit >= bound && budget.spend(std::mem::take(&mut self.state.work) + 200) {
            self.economise(None);
            let stations = self.state.open.len().max(1) as f64;
            let progress = self.cycle.0 as f64 / (self.cycle.1 * stations);
            self.cycle = if progress < 1.0 {
                (self.cycle.0 + 1, self.cycle.1)
            } else {
                (0, TUNING.cycle_growth * self.cycle.1)
            };
            let heat = if self.weighting { TUNING.weighting_heat } else { TUNING.annealing_heat };
            let (cold, hot) = (heat.start, heat.end);
            self.temperature = total / stations * hot * (cold / hot).powf(progress);
            if is_weighted && self.limit > 0.0 {
                self.price = TUNING.cost_weight * total / self.limit;
            }
            self.record();
            self.step();
            self.record();
            if self.cycle.0.is_multiple_of(stations as usize) {
                self.reweigh();
            }
            self.log.clear();
        }
        self.state.debug_recount();
    }

    fn lower_limit(&mut self, cost: f64) {
        self.limit = self.limit.min(if cost > 0.0 { self.goal.cutoff(cost) } else { -1.0 });
    }

    fn reweigh(&mut self) {
        let (state, weight) = (&mut self.state, &self.problem.weight);
        let (growth, kept) = match self.problem.coverage == 1.0 {
            true => (TUNING.full_growth, TUNING.full_memory),
            false => (TUNING.partial_growth, TUNING.partial_memory),
        };
        let growth = growth[usize::from(self.weighting)];
        let counted = weight.iter().filter(|&&weight| weight > 0.0).count();
        let mean = weight.iter().sum::<f64>() / counted.max(1) as f64;
        for (client, listener) in state.listeners.iter_mut().enumerate() {
            // Where all must be served, the lightest client matters as much as any.
            let unit = if self.problem.coverage == 1.0 { mean } else { weight[client] };
            let added = if state.unserved.has(client) { growth * unit } else { 0.0 };
            listener.penalty = weight[client] + kept * (listener.penalty - weight[client]) + added;
        }
        for site in 0..state.crowding.len() {
            let added = if state.excess(site) > 0 { growth * mean } else { 0.0 };
            state.crowding[site] = mean + kept * (state.crowding[site] - mean) + added;
        }
        state.work += 2 * weight.len() + state.crowding.len();
    }

    /// A little more than the weight that may stay unserved: the check has the last word.
    fn most_lost(&self) -> f64 {
        let RadioCoverage { coverage, weight, .. } = self.problem;
        let share = if *coverage == 1.0 { 0.0 } else { 1.0 - coverage + 2.0 * TOLERANCE };
        share * weight.iter().sum::<f64>()
    }

    fn record(&mut self) {
        let (problem, lost) = (self.problem, self.state.lost());
        if self.limit.is_infinite() && lost < self.nearest.0 {
            self.nearest = (lost, self.state.stations());
        }
        if (lost > 0.0 && lost > self.most_lost()) || self.state.cost() > self.limit {
            return;
        }
        let stations = self.state.stations();
        let services = problem.services(&stations);
        self.state.work += 5 * services.len() * stations.len();
        if problem.serves_enough(&services) {
            let cost = problem.cost(&stations);
            self.lower_limit(cost);
            self.best = Some(Costed { cost, plan: stations });
        } else {
            let missed = |at: usize| services[at].is_err_and(|fault| fault != Fault::Full);
            positions(services.len(), missed).into_iter().for_each(|at| self.state.distrust(at));
        }
    }

    /// The clients that count, from the one that has been hardest to serve.
    pub fn hardest(&self) -> Vec<usize> {
        let weight = &self.problem.weight;
        let mut clients = positions(weight.len(), |client| weight[client] > 0.0);
        clients.sort_by_key(|&at| Ordered(weight[at] - self.state.listeners[at].penalty));
        clients
    }
}
