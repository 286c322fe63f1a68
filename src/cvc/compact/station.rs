//! The variables and rows of one site, in each formulation.

use std::ops::Range;

use crate::cvc::Cvc;
use crate::kernels::lp::{LinearProgram, unit_near};
use crate::kernels::sum::Sum;
use crate::kernels::{Ordered, largest};
use crate::model::tolerance::{Terms, most};

/// The formulations, in the paper's order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Choice,
    Steps,
    Losses,
}

#[derive(Clone, Copy)]
pub struct Level {
    pub radius: f64,
    /// The largest load, tolerance included.
    pub capacity: f64,
    pub cost: f64,
}

impl Level {
    pub fn of(problem: &Cvc, site: usize, index: usize) -> Self {
        let at = (site, index);
        let cost = problem.opening_cost[at];
        Self { radius: problem.radii[at], capacity: most(problem.capacities[at]), cost }
    }

    pub fn serves(&self, farthest: f64, load: f64) -> bool {
        farthest <= self.radius && load <= self.capacity
    }

    /// For each of the site's stations, by rising radius, the levels that no other one beats.
    /// So within one cost, capacities fall. If `whole`, they are cut to what `near` can fill.
    pub fn menus(
        problem: &Cvc,
        site: usize,
        near: &[(u32, f64)],
        terms: Terms,
        whole: bool,
        form: Form,
    ) -> Vec<Vec<Self>> {
        let trimmed = |index| {
            let level = Self::of(problem, site, index);
            let terms = if whole { terms } else { terms.unstepped() };
            let mut capacity = terms.fillable(problem.capacities[(site, index)]);
            if whole {
                let demands =
                    near.iter().map(|&(client, far)| (far, problem.demand[client as usize]));
                let fitting = demands.filter(|&(far, demand)| level.serves(far, demand));
                capacity = capacity.min(Sum::of(fitting.map(|pair| pair.1)).rounded_up());
            }
            Self { capacity, ..level }
        };
        let mut all: Vec<Self> = (0..problem.n_radii()).map(trimmed).collect();
        all.sort_by_key(|level| [level.cost, -level.radius, -level.capacity].map(Ordered));
        let mut kept: Vec<Self> = Vec::new();
        for level in all {
            if !kept.iter().any(|by| by.radius >= level.radius && by.capacity >= level.capacity) {
                kept.push(level);
            }
        }
        let menus = kept.chunk_by_mut(|a, b| form != Form::Losses || a.cost == b.cost);
        menus
            .map(|menu| {
                menu.sort_by_key(|level| Ordered(level.radius));
                menu.to_vec()
            })
            .collect()
    }
}

pub struct Pair {
    pub client: usize,
    pub variable: usize,
    /// The first level that reaches the client.
    level: usize,
}

pub struct Station {
    pub site: usize,
    pub levels: Vec<Level>,
    /// By rising client.
    pub pairs: Vec<Pair>,
    form: Form,
    /// A variable for each level, or in the third formulation one for the station.
    switches: Range<usize>,
}

impl Station {
    /// Adds the station's variables and rows to `program`.
    pub fn new(
        problem: &Cvc,
        site: usize,
        levels: Vec<Level>,
        near: &[(u32, f64)],
        form: Form,
        program: &mut LinearProgram,
    ) -> Self {
        let first = program.n_variables();
        let switches = first..first + if form == Form::Losses { 1 } else { levels.len() };
        let mut station = Self { site, levels, pairs: Vec::new(), form, switches };
        station
            .gains(|level| level.cost)
            .for_each(|(_, cost)| _ = program.variable(cost.rounded_down()));
        for &(client, distance) in near {
            let (client, levels) = (client as usize, &station.levels);
            if levels.iter().any(|level| level.serves(distance, problem.demand[client])) {
                let level = levels.partition_point(|level| level.radius < distance);
                station.pairs.push(Pair { client, variable: program.variable(0.0), level });
            }
        }
        station.link(program);
        station.limit(&problem.demand, program);
        station
    }

    /// The variables whose sum says whether the station is open.
    pub fn opening(&self) -> Range<usize> {
        self.reaching(0)
    }

    pub fn whole(&self) -> impl Iterator<Item = usize> + use<'_> {
        self.switches.clone().chain(self.pairs.iter().map(|pair| pair.variable))
    }

    /// Sets the variables for serving the sorted `clients` at `level`.
    pub fn write(&self, level: usize, clients: &[usize], x: &mut [f64]) {
        let first = self.switches.start;
        match self.form {
            Form::Choice => x[first + level] = 1.0,
            Form::Steps => x[first..=first + level].fill(1.0),
            Form::Losses => x[first] = 1.0,
        }
        let taken = self.pairs.iter().filter(|pair| clients.binary_search(&pair.client).is_ok());
        taken.for_each(|pair| x[pair.variable] = 1.0);
    }

    /// The variables whose sum allows a client at `level` to be served.
    fn reaching(&self, level: usize) -> Range<usize> {
        let own = self.switches.start + level;
        match self.form {
            Form::Choice => own..self.switches.end,
            Form::Steps => own..own + 1,
            Form::Losses => self.switches.clone(),
        }
    }

    /// What each switch adds to a quantity.
    fn gains(&self, of: fn(&Level) -> f64) -> impl Iterator<Item = (usize, Sum)> + use<'_> {
        self.switches.clone().enumerate().map(move |(at, switch)| {
            let adds = self.form == Form::Steps && at > 0;
            let before = if adds { of(&self.levels[at - 1]) } else { 0.0 };
            (switch, Sum::of([of(&self.levels[at]), -before]))
        })
    }

    /// The paper's rows (3), (5) and (7).
    fn link(&self, program: &mut LinearProgram) {
        if self.form == Form::Steps {
            for switch in self.switches.clone().skip(1) {
                program.at_most([(switch, 1.0), (switch - 1, -1.0)], 0.0);
            }
        }
        for pair in &self.pairs {
            let allowing = self.reaching(pair.level).map(|switch| (switch, -1.0));
            program.at_most(allowing.chain([(pair.variable, 1.0)]), 0.0);
        }
    }

    /// The paper's rows (4), (8) and (10), in units near the largest capacity.
    fn limit(&self, demand: &[f64], program: &mut LinearProgram) {
        let roomiest = largest(self.levels.iter().map(|level| level.capacity));
        if roomiest == 0.0 {
            return;
        }
        let unit = unit_near(roomiest);
        let load = self.pairs.iter().map(|pair| (pair.variable, demand[pair.client] / unit));
        let room =
            || self.gains(|level| level.capacity).map(|(at, room)| (at, -room.rounded_up() / unit));
        if self.form != Form::Losses {
            return program.at_most(load.chain(room()), 0.0);
        }
        // A variable for the load spares each row a copy of its sum.
        let total = program.variable(0.0);
        program.exactly(load.chain([(total, -1.0)]), 0.0);
        program.at_most(room().chain([(total, 1.0)]), 0.0);
        for pair in self.pairs.iter().filter(|pair| pair.level > 0) {
            let loss = Sum::of([roomiest, -self.levels[pair.level].capacity]).rounded_down() / unit;
            program.at_most(room().chain([(total, 1.0), (pair.variable, loss)]), 0.0);
        }
    }
}
