//! The integer program: a variable for each site, each site and channel, and each possible server.
//!
//! Powers span many orders of magnitude, so each SINR row is divided by the interference that its
//! signal bears. A term above one breaks the row alone and is cut down, which keeps the big M
//! below twice the number of sites. Tiny terms are dropped, which can only admit more points: the
//! bound stays valid, and the check refuses a point that needed them.

use super::{RadioCoverage, linear};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::require_program;
use crate::kernels::granularity::Granularity;
use crate::kernels::largest;
use crate::kernels::lp::{LinearProgram, ones, unit_near};
use crate::kernels::sum::{rounded_down, rounding_error};
use crate::model::{Formulation, Options, Plan};

const LARGEST_TERM: f64 = 2.0;
const LEAST_TERM: f64 = 1e-12;

pub fn formulate(problem: &RadioCoverage, _: &Options, control: &Control) -> Result<Formulation> {
    let servers = problem.servers(control)?;
    problem.cover(&servers, control)?;
    let (sites, count) = (problem.opening_cost.len(), problem.channels.count);
    let leaks = problem.leakage.iter().filter(|&&share| share > 0.0).count();
    let heard = |client: usize| problem.signals(client).iter().filter(|it| it.is_finite()).count();
    let pairs = (0..servers.len()).map(|client| (servers[client].len() * heard(client)) as f64);
    require_program(pairs.sum::<f64>() * (leaks + 1) as f64)?;

    let mut program = LinearProgram::default();
    for &cost in &problem.opening_cost {
        program.variable(cost);
    }
    problem.all_rules().constrain(&mut program, sites);
    let tuned = move |site: usize, on: usize| sites + site * count + on;
    for site in 0..sites {
        for on in 0..count {
            program.variable_within(0.0, 0.0, f64::from(problem.channels_of(site).contains(&on)));
        }
        program.exactly(ones(tuned(site, 0)..tuned(site, count)).chain([(site, -1.0)]), 0.0);
    }
    // The variables that say who serves whom, as (client, site, variable).
    let mut links: Vec<(usize, usize, usize)> = Vec::new();
    for client in (0..servers.len()).filter(|&client| problem.weight[client] > 0.0) {
        let own: Vec<_> = servers.of(client).map(|site| (site, program.variable(0.0))).collect();
        service_rows(problem, &mut program, client, &own);
        for &(server, serves) in &own {
            control.proceed()?;
            sinr_rows(problem, &mut program, client, server, serves, tuned);
        }
        links.extend(own.into_iter().map(|(site, variable)| (client, site, variable)));
    }
    if problem.coverage < 1.0 {
        let weights = &problem.quota.weights;
        let unit = unit_near(largest(weights.iter().map(|&weight| weight as f64)));
        let shares = links.iter().map(|link| (link.2, weights[link.0] as f64 / unit));
        program.at_least(
            shares,
            rounded_down(weights.iter().sum::<i64>() - problem.quota.slack) / unit,
        );
    }
    if let Some(most) = &problem.max_clients {
        let mut seats: Vec<_> = (0..sites).map(|site| vec![(site, 0.0)]).collect();
        links.iter().for_each(|link| seats[link.1].push((link.2, 1.0)));
        for (site, mut terms) in seats.into_iter().enumerate() {
            terms[0].1 = -(most[site].min(terms.len() - 1) as f64);
            program.at_most(terms, 0.0);
        }
    }
    let owned = problem.clone();
    Ok(Formulation {
        whole: (0..program.n_variables()).collect(),
        program,
        granularity: Granularity::of(problem.opening_cost.iter().copied()),
        impossible: format!("no plan can reach the coverage{}", problem.obstacle()),
        decode: Box::new(move |x| {
            let all = (0..sites).flat_map(|site| (0..count).map(move |on| (site, on)));
            Ok(owned.plan(&all.filter(|&(site, on)| x[tuned(site, on)] > 0.5).collect::<Vec<_>>()))
        }),
        encode: Box::new(move |plan: &Plan, x| {
            for (&site, &on) in plan.open.iter().zip(plan.channel.iter().flatten()) {
                (x[site], x[tuned(site, on)]) = (1.0, 1.0);
            }
            for &(client, site, variable) in &links {
                let served = plan.assignment.as_ref().is_some_and(|it| it[client] == Some(site));
                x[variable] = f64::from(served);
            }
        }),
    })
}

/// A client has one server at most, which is its strongest open site, and hears enough others.
fn service_rows(
    problem: &RadioCoverage,
    program: &mut LinearProgram,
    client: usize,
    own: &[(usize, usize)],
) {
    let served = || ones(own.iter().map(|server| server.1));
    program.constrain(served(), (f64::from(problem.coverage == 1.0), 1.0));
    own.iter().for_each(|&(site, serves)| program.at_most([(serves, 1.0), (site, -1.0)], 0.0));
    for site in problem.audible(client) {
        let weaker =
            own.iter().filter(|it| problem.rank(client, it.0) > problem.rank(client, site));
        if weaker.clone().next().is_some() {
            program.at_most(ones(weaker.map(|server| server.1).chain([site])), 1.0);
        }
    }
    if problem.redundancy[client] > 1 {
        let need = problem.redundancy[client] as f64;
        let needed = served().map(|(serves, _)| (serves, -need));
        program.at_least(ones(problem.audible(client)).chain(needed), 0.0);
    }
}

/// For each channel of the server: if it serves on that channel, the weaker stations are borne.
fn sinr_rows(
    problem: &RadioCoverage,
    program: &mut LinearProgram,
    client: usize,
    server: usize,
    serves: usize,
    tuned: impl Fn(usize, usize) -> usize,
) {
    let signals = problem.signals(client);
    let borne = problem.tolerance()(linear(signals[server]));
    let weaker = |&site: &usize| problem.rank(client, site) > problem.rank(client, server);
    let others: Vec<_> =
        (0..signals.len()).filter(weaker).map(|site| (site, linear(signals[site]))).collect();
    for into in problem.channels_of(server) {
        let (mut terms, mut most) = (Vec::new(), 0.0);
        for &(site, power) in &others {
            let first = terms.len();
            for from in problem.channels_of(site) {
                let picked = problem.leak(into, from) * power;
                if picked > LEAST_TERM * borne {
                    terms.push((tuned(site, from), (picked / borne).min(LARGEST_TERM)));
                }
            }
            most += largest(terms[first..].iter().map(|term| term.1));
        }
        if most > 1.0 {
            let big = most - 1.0;
            terms.extend([(serves, big), (tuned(server, into), big)]);
            program.at_most(terms, (1.0 + 2.0 * big) * (1.0 + rounding_error(2 * others.len())));
        }
    }
}
