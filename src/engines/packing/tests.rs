use rand::RngExt;

use super::relaxed::{Decisions, Relaxed};
use super::*;
use crate::base::control::Budget;
use crate::kernels::granularity::Granularity;
use crate::kernels::least;
use crate::model::SiteRules;

const CLIENTS: usize = 7;
const SITES: usize = 3;

/// Whole costs, and two levels a site. With odd seeds a client may be left out.
fn drawn(seed: u64) -> Statement {
    let mut random = Control::new(seed, None, 0.0).random(0);
    let mut draw = |low: u32, high: u32| random.random_range(low..high);
    let client = |_| {
        let penalty = if seed % 2 == 1 { draw(10, 30).into() } else { f64::INFINITY };
        Client { demand: draw(2, 9).into(), penalty, beyond: f64::INFINITY }
    };
    let clients = (0..CLIENTS).map(client).collect();
    let mut link =
        |other| Link { other: other as u32, level: 1 + draw(0, 4) / 3, cost: draw(0, 9).into() };
    let links = (0..CLIENTS).map(|_| std::array::from_fn::<_, SITES, _>(&mut link)).collect();
    let mut level = || Level { cost: draw(1, 15).into(), capacity: draw(8, 21).into() };
    let levels = (0..SITES).map(|_| [level(), level()]).collect();
    let rules = SiteRules::new(
        positions(1, |_| seed.is_multiple_of(3)),
        seed.is_multiple_of(5).then_some(2),
    );
    let granularity = Granularity::of([1.0].into_iter());
    Statement { clients, links, levels, rules, granularity, bound: 0.0 }
}

/// The cost of these seats, with each site at its cheapest level that holds them.
fn cost(statement: &Statement, seats: &[u32]) -> f64 {
    let Statement { clients, links, levels, rules, .. } = statement;
    let open = positions(SITES, |site| rules.requires(site) || seats.contains(&(site as u32)));
    let opening = open.iter().map(|&site| {
        let members = positions(CLIENTS, |client| seats[client] == site as u32);
        let load: f64 = members.iter().map(|&client| clients[client].demand).sum();
        let reach = members.iter().map(|&client| links[client][site].level).max().unwrap_or(1);
        let holding = levels[site][reach as usize - 1..].iter().filter(|at| at.capacity >= load);
        least(holding.map(|level| level.cost))
    });
    let service =
        |at: usize| links[at].get(seats[at] as usize).map_or(clients[at].penalty, |link| link.cost);
    let cost = opening.chain((0..CLIENTS).map(service)).sum();
    if open.len() <= rules.most_open(SITES) { cost } else { f64::INFINITY }
}

fn optimum(statement: &Statement) -> f64 {
    let choices = SITES as u32 + 1;
    let seats = |code: u32| {
        std::array::from_fn::<_, CLIENTS, _>(|at| code / choices.pow(at as u32) % choices)
    };
    least((0..choices.pow(CLIENTS as u32)).map(|code| cost(statement, &seats(code))))
}

#[test]
fn the_engine_the_proof_and_the_annealing_each_reach_the_optimum() {
    let (mut impossible, mut branched) = (0, 0);
    for seed in 0..60 {
        let (optimum, control) = (optimum(&drawn(seed)), Control::new(seed, None, 0.0));
        match solve(drawn(seed), Sense::Cost, None, &control).unwrap() {
            Answer::Plan { layout, bound, stop, .. } => {
                assert_eq!(
                    (cost(&drawn(seed), &layout.site), bound, stop),
                    (optimum, optimum, Stop::Proof)
                );
            }
            Answer::Impossible { .. } => {
                assert!(optimum.is_infinite());
                impossible += 1;
                continue;
            }
            Answer::Unfinished { .. } => panic!("seed {seed} is undecided"),
        }

        let instance = Arc::new(Instance::new(drawn(seed), Sense::Cost, &control).unwrap());
        let (mut proof, mut best) = (Proof::new(&instance, optimum).unwrap(), None);
        proof.advance(&mut best, &mut Budget::new(&control, 1_000_000_000));
        assert_eq!(instance.goal.objective(best.cost()), optimum);
        assert!(proof.bound <= best.cost() && proof.bound > instance.cutoff(&best));
        branched += usize::from(proof.nodes() > 1);

        let mut annealing = Annealing::new(State::new(Arc::clone(&instance), control.random(0)), 0);
        let found =
            annealing.run(&proof.guide(), None, -1.0, &mut Budget::new(&control, 1_000_000));
        assert!((optimum..1.2 * optimum).contains(&instance.goal.objective(found.cost())));
    }
    assert!(impossible > 0 && branched > 3, "{impossible} {branched}");
}

/// With enough links for estimates, and for lists of open sites. Odd seeds have equal demands.
fn wide(seed: u64) -> Statement {
    let mut random = Control::new(seed, None, 0.0).random(0);
    let mut draw = |low: u32, high: u32| random.random_range(low..high);
    let client = |_| {
        let demand = if seed % 2 == 1 { 3.0 } else { draw(2, 9).into() };
        Client { demand, penalty: 10.0, beyond: f64::INFINITY }
    };
    let clients = (0..80).map(client).collect();
    let mut link = |other| Link { other: other as u32, level: draw(1, 3), cost: 0.0 };
    let links = (0..80).map(|_| std::array::from_fn::<_, 25, _>(&mut link)).collect();
    let mut level = || Level { cost: draw(5, 40).into(), capacity: draw(8, 21).into() };
    let levels = (0..25).map(|_| [level(), level()]).collect();
    let rules = SiteRules::new(Vec::new(), (seed % 4 < 2).then_some(4));
    Statement { clients, links, levels, rules, granularity: Granularity::NONE, bound: 0.0 }
}

#[test]
fn estimates_from_earlier_prices_change_no_bound() {
    let mut estimates = 0;
    for seed in 0..12 {
        let control = Control::new(seed, None, 0.0);
        let instance = Instance::new(wide(seed), Sense::Cost, &control).unwrap();
        let fresh = || {
            let mut relaxed = Relaxed::new(&instance, Decisions::none(&instance)).unwrap();
            relaxed.knapsack_work = usize::MAX;
            relaxed
        };
        let (mut kept, mut random, lacking) = (fresh(), control.random(1), &mut [0.0; 80]);
        for _ in 0..20 {
            let prices: Vec<f64> = (0..80).map(|_| random.random_range(0.0..4.0)).collect();
            let (exact, value) = (
                fresh().evaluate(&instance, &prices, lacking).0,
                kept.evaluate(&instance, &prices, lacking).0,
            );
            assert!((value - exact).abs() < 1e-9, "{value} {exact}");
            estimates += kept.offers.iter().filter(|offer| offer.is_estimate).count();
        }
    }
    assert!(estimates > 1000, "{estimates}");
}

#[test]
fn lists_of_open_sites_stay_true_through_a_search() {
    for seed in 0..4 {
        let control = Control::new(seed, None, 0.0);
        let instance = Arc::new(Instance::new(wide(seed), Sense::Cost, &control).unwrap());
        assert!(instance.lists_open_sites());
        let mut proof = Proof::new(&instance, 800.0).unwrap();
        proof.advance(&mut None, &mut Budget::new(&control, 3_000_000));
        let mut annealing = Annealing::new(State::new(Arc::clone(&instance), control.random(0)), 0);
        let budget = &mut Budget::new(&control, 3_000_000);
        let found = annealing.run(&proof.guide(), None, -1.0, budget).unwrap();
        assert_eq!(instance.checked(found.level.clone(), found.site.clone()), Some(found));
    }
}
