//! The three compact formulations of section 3.1 of Akl et al., with demands, profits and costs.
//!
//! Each has a variable for every client and site that can hold it. They differ in the radii:
//! 1. a variable for "takes this radius";
//! 2. a variable for "takes at least this radius", which is the same LP in other coordinates;
//! 3. none: each client served lowers the site's capacity to what is left at its distance.
//!
//! The third cannot tell radii apart by cost, so there a site is one station for each of its costs,
//! of which at most one opens. All three LPs can be off by a factor near the number of sites.

mod station;

use super::{Cvc, Kind};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::limits::{require_program, require_relaxation};
use crate::kernels::granularity::Granularity;
use crate::kernels::lists::Lists;
use crate::kernels::lp::{self, LinearProgram, Row, ones};
use crate::kernels::sum::total;
use crate::kernels::{Ordered, largest};
use crate::model::tolerance::Terms;
use crate::model::{Formulation, Options, Plan, Relaxation};
use station::{Form, Level, Station};

const IMPOSSIBLE: &str = "no choice of radii gives every client a site that holds its whole \
    demand: raise the capacities, or add sites";

/// What a pair adds to [`LinearProgram::size`] at least: a variable, a row and four coefficients.
const SIZE_PER_PAIR: f64 = 12.0;

pub fn relaxation(problem: &Cvc, options: &Options, control: &Control) -> Result<Relaxation> {
    let (program, stations) = build(problem, options, false, control)?;
    let solved = lp::solve(&program, control)?.require_converged()?;
    if solved.is_infeasible() {
        return Err(Error::infeasible(IMPOSSIBLE, Vec::new()));
    }
    let mut open = vec![0.0; problem.distances.n_sites()];
    for station in &stations {
        let share = open[station.site] + station.opening().map(|at| solved.x[at]).sum::<f64>();
        open[station.site] = f64::clamp(share, 0.0, 1.0);
    }
    Ok(Relaxation { value: (problem.sign() * solved.bound).max(0.0), open })
}

pub fn formulate(problem: &Cvc, options: &Options, control: &Control) -> Result<Formulation> {
    let (program, stations) = build(problem, options, true, control)?;
    let whole = stations.iter().flat_map(Station::whole).collect();
    let writer = std::sync::Arc::new((problem.clone(), stations));
    let reader = writer.clone();
    Ok(Formulation {
        granularity: Granularity::of(program.cost.iter().copied()),
        program,
        whole,
        impossible: IMPOSSIBLE.into(),
        decode: Box::new(move |x| Ok(decode(&writer.0, &writer.1, x))),
        encode: Box::new(move |plan, x| encode(&reader.0, &reader.1, plan, x)),
    })
}

/// If `whole`, capacities are cut to what whole clients can fill, which only the LP would notice.
fn build(
    problem: &Cvc,
    options: &Options,
    whole: bool,
    control: &Control,
) -> Result<(LinearProgram, Vec<Station>)> {
    let form = match options.formulation {
        None | Some(1) => Form::Choice,
        Some(2) => Form::Steps,
        _ => Form::Losses,
    };
    let (n_clients, n_sites) = problem.distances.shape();
    let reach = problem.reach(control)?;
    if whole {
        require_program(SIZE_PER_PAIR * reach.total() as f64)?;
    } else {
        require_relaxation(SIZE_PER_PAIR * reach.total() as f64, 0.0)?;
    }
    problem.require_feasible(&reach, control)?;
    let near = reach.flipped(n_sites, |client, &(site, far)| (site, (client, far)), control)?;
    let demands = Terms::of(problem.demand.iter().copied());

    let (mut program, mut stations) = (LinearProgram::default(), Vec::new());
    for site in 0..n_sites {
        control.proceed()?;
        if !problem.rules.may_open(site) {
            continue;
        }
        let first = stations.len();
        for levels in Level::menus(problem, site, &near[site], demands, whole, form) {
            stations.push(Station::new(problem, site, levels, &near[site], form, &mut program));
        }
        let opening = ones(stations[first..].iter().flat_map(Station::opening));
        let least = if problem.rules.requires(site) { 1.0 } else { f64::NEG_INFINITY };
        program.constrain(opening, (least, 1.0));
    }
    // A site is open as far as its stations are, so they stand in for it in the rules.
    let openings =
        stations.iter().flat_map(|station| station.opening().map(|at| (station.site, at)));
    let openings = Lists::grouped(n_sites, openings);
    for Row { terms, lower, upper } in problem.rules.rows(n_sites) {
        let terms = terms.into_iter().flat_map(|(site, coefficient)| {
            openings[site].iter().map(move |&variable| (variable, coefficient))
        });
        program.constrain(terms, (lower, upper));
    }
    let pairs = stations.iter().flat_map(|station| &station.pairs);
    let offers = Lists::grouped(n_clients, pairs.map(|pair| (pair.client, pair.variable)));
    for (client, offers) in offers.iter().enumerate().filter(|row| !row.1.is_empty()) {
        let served = ones(offers.iter().copied());
        if problem.kind == Kind::Cover {
            program.exactly(served, 1.0);
        } else {
            // With each profit stated once, the box alone gives a sensible first bound.
            let earned = program.variable(-problem.profit[client]);
            program.exactly(served.chain([(earned, -1.0)]), 0.0);
        }
    }
    Ok((program, stations))
}

/// Only the assignment is read: each site then takes the cheapest and smallest radius that does.
// Under further rules: a site that serves no one may have to stay open.
fn decode(problem: &Cvc, stations: &[Station], x: &[f64]) -> Plan {
    let (n_clients, n_sites) = problem.distances.shape();
    let (mut assignment, mut choice) = (vec![None; n_clients], vec![None; n_sites]);
    for station in stations {
        let site = station.site;
        let taken = station.pairs.iter().filter(|pair| x[pair.variable] > 0.5);
        let clients: Vec<usize> = taken.map(|pair| pair.client).collect();
        clients.iter().for_each(|&client| assignment[client] = Some(site));
        if !clients.is_empty() {
            let (farthest, load) = needs(problem, site, &clients);
            choice[site] = (0..problem.n_radii()).min_by_key(|&index| {
                let level = Level::of(problem, site, index);
                (!level.serves(farthest, load), Ordered(level.cost), Ordered(level.radius))
            });
        }
    }
    problem.plan(&choice, assignment)
}

fn encode(problem: &Cvc, stations: &[Station], plan: &Plan, x: &mut [f64]) {
    let assigned = plan.assignment.iter().flatten().enumerate();
    let entries = assigned.filter_map(|(client, &site)| Some((site?, client)));
    let clients = Lists::grouped(problem.distances.n_sites(), entries);
    let slots = plan.slots(clients.len());
    for own in stations.chunk_by(|a, b| a.site == b.site).filter(|own| slots[own[0].site].is_some())
    {
        let clients = &clients[own[0].site];
        let (farthest, load) = needs(problem, own[0].site, clients);
        let levels = own.iter().flat_map(|own| (0..own.levels.len()).map(move |at| (own, at)));
        let fitting = levels.filter(|(station, at)| station.levels[*at].serves(farthest, load));
        if let Some((station, at)) = fitting.min_by_key(|(own, at)| Ordered(own.levels[*at].cost)) {
            station.write(at, clients, x);
        }
    }
}

/// The radius and the capacity that these clients need of a site.
fn needs(problem: &Cvc, site: usize, clients: &[usize]) -> (f64, f64) {
    let farthest = largest(clients.iter().map(|&client| problem.distances.between(client, site)));
    (farthest, total(clients.iter().map(|&client| problem.demand[client])))
}
