//! The Lagrangian relaxation of "every client is served", which is a bound at any prices.
//!
//! Each site takes the clients that pay more than they cost, as a continuous knapsack if it has a
//! capacity. The sites to open are then chosen subject to their number or to their total capacity,
//! whichever gives more (Cornuéjols, Sridharan and Thizy, "A comparison of heuristics and
//! relaxations for the capacitated plant location problem"). No price may pass `beyond`.

use super::instance::Instance;
use super::tuning::TUNING;
use crate::base::control::Budget;
use crate::kernels::knapsack::Knapsack;
use crate::kernels::knapsack::branching::{Good, sort_by_density};
use crate::kernels::lists::Lists;
use crate::kernels::sum::rounding_error;
use crate::kernels::{Ordered, pick, positions};
use crate::search::Ascent;

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Free,
    Open,
    Closed,
}

/// What is left to decide at a node.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// They may leave out closed sites.
    pub rows: &'a Lists<(u32, f64)>,
    pub status: &'a [Status],
}

/// What a client would pay a site beyond its cost, and the share of it that the site takes.
#[derive(Clone, Copy)]
struct Bid {
    per_unit: f64,
    demand: f64,
    profit: f64,
    client: u32,
    share: f64,
}

pub struct Relaxed {
    /// Each site's opening cost, less what it earns.
    pub worth: Vec<f64>,
    pub chosen: Vec<usize>,
    /// For each free site, a bound on the plans that open it and one on those that close it.
    pub if_open: Vec<f64>,
    pub if_closed: Vec<f64>,
    bids: Vec<Vec<Bid>>,
}

impl Relaxed {
    pub fn new(instance: &Instance) -> Self {
        let zeros = vec![0.0; instance.room.len()];
        Self {
            bids: vec![Vec::new(); zeros.len()],
            worth: zeros.clone(),
            if_open: zeros.clone(),
            if_closed: zeros,
            chosen: Vec::new(),
        }
    }

    /// Sets `worth`, and gives what the clients pay. `rows` may leave out closed sites.
    pub fn appraise(
        &mut self,
        instance: &Instance,
        rows: &Lists<(u32, f64)>,
        prices: &[f64],
        budget: &mut Budget,
    ) -> f64 {
        let (problem, mut paid, mut work) = (instance.problem, 0.0, 4 * rows.len());
        self.bids.iter_mut().for_each(Vec::clear);
        for (client, (row, &price)) in rows.iter().zip(prices).enumerate() {
            paid += price * problem.redundancy[client] as f64;
            let demand = if problem.split { problem.demand[client] } else { 0.0 };
            let inverse = 1.0 / demand;
            for &(site, cost) in row.iter().take_while(|pair| pair.1 < price) {
                let (profit, client) = (price - cost, client as u32);
                let bid = Bid { per_unit: profit * inverse, demand, profit, client, share: 1.0 };
                self.bids[site as usize].push(bid);
            }
        }
        for (site, bids) in self.bids.iter_mut().enumerate() {
            work += 4 + 3 * bids.len();
            if bids.iter().map(|bid| bid.demand).sum::<f64>() > instance.room[site] {
                work += 4 * bids.len();
                keep_densest(bids, instance.room[site]);
            }
            let earned: f64 = bids.iter().map(|bid| bid.share * bid.profit).sum();
            self.worth[site] = problem.opening_cost[site] - earned;
        }
        budget.spend(work);
        paid
    }

    /// The bound at the ascent's prices, whose subgradient it fills in. It is infinite if no choice
    /// of sites is left.
    pub fn solve(
        &mut self,
        instance: &Instance,
        Scope { rows, status }: Scope,
        ascent: &mut Ascent,
        budget: &mut Budget,
    ) -> f64 {
        // 1. Let each site take its clients.
        let paid = self.appraise(instance, rows, &ascent.prices, budget);

        // 2. Count how many of the free sites may open, and how many must for their room.
        let mut free = positions(status.len(), |site| status[site] == Status::Free);
        self.chosen = positions(status.len(), |site| status[site] == Status::Open);
        let lacking =
            instance.needed - self.chosen.iter().map(|&at| instance.room[at]).sum::<f64>();
        free.sort_unstable_by_key(|&site| (Ordered(-instance.room[site]), site));
        let held = free
            .iter()
            .scan(0.0, |held, &site| Some(std::mem::replace(held, *held + instance.room[site])));
        let for_room = held.take_while(|&held| held < lacking).count();
        let all: f64 = free.iter().map(|&site| instance.room[site]).sum();
        let spare = all * (1.0 + rounding_error(2 * free.len())) - lacking;
        let Some(mut count) = instance.limits.count.after(self.chosen.len()) else {
            return f64::INFINITY;
        };
        count.fewest = count.fewest.max(for_room);
        if spare < 0.0 || count.fewest > free.len().min(count.most) {
            return f64::INFINITY;
        }
        budget.spend(20 * free.len());

        // 3. Choose under that count.
        let worth = &self.worth;
        let earned = (0..worth.len()).map(|at| instance.problem.opening_cost[at] - worth[at]);
        let magnitude = paid + earned.sum::<f64>();
        let error = rounding_error(rows.len() + worth.len());
        let fixed = paid + self.chosen.iter().map(|&site| worth[site]).sum::<f64>();
        let safe = |added: f64| (fixed + added) * (1.0 - error) - 2.0 * error * magnitude;
        free.sort_unstable_by_key(|&site| (Ordered(worth[site]), site));
        let (reduced, mut ranks) = (pick(worth, &free), Vec::new());
        count.choose(&reduced, &mut ranks);
        ranks.sort_unstable();
        let mut added: f64 = ranks.iter().map(|&rank| reduced[rank]).sum();
        let penalties = count.penalties(&reduced, &ranks);
        for (rank, &site) in free.iter().enumerate() {
            let (kept, flipped) =
                (safe(added), safe(added + penalties.of_flipping(rank, reduced[rank])));
            (self.if_open[site], self.if_closed[site]) =
                if penalties.is_chosen[rank] { (kept, flipped) } else { (flipped, kept) };
        }

        // 4. If those have too little room, choosing for room may give more.
        let mut taken = pick(&free, &ranks);
        if taken.iter().map(|&site| instance.room[site]).sum::<f64>() < lacking {
            let (covering, least) = self.cover(instance, &free, spare, budget);
            if least > added {
                (taken, added) = (covering, least);
            }
        }
        self.chosen.extend(taken);
        self.chosen.sort_unstable();

        // 5. Count the service that each client lacks.
        for (lacking, &count) in ascent.subgradient.iter_mut().zip(&instance.problem.redundancy) {
            *lacking = count as f64;
        }
        for bid in self.chosen.iter().flat_map(|&site| &self.bids[site]) {
            ascent.subgradient[bid.client as usize] -= bid.share;
        }
        safe(added)
    }

    /// Free sites with room enough, and a bound on the worth of any such: those left closed are
    /// a knapsack within the room to `spare`.
    fn cover(
        &self,
        instance: &Instance,
        free: &[usize],
        spare: f64,
        budget: &mut Budget,
    ) -> (Vec<usize>, f64) {
        let good = |&site: &usize| Good {
            profit: self.worth[site],
            weight: instance.room[site],
            tag: site as u32,
        };
        let closable = |good: &Good| good.profit > 0.0 && good.weight <= spare;
        let mut goods: Vec<Good> = free.iter().map(good).filter(closable).collect();
        sort_by_density(&mut goods);
        let mut closed = Knapsack::Limited(TUNING.knapsack_steps).pack(&goods, spare, budget);
        closed.tags.sort_unstable();
        let open = free.iter().filter(|&&site| closed.tags.binary_search(&(site as u32)).is_err());
        let all: f64 = free.iter().map(|&site| self.worth[site]).sum();
        (
            open.copied().collect(),
            all - closed.bound * (1.0 + 2.0 * crate::kernels::knapsack::PRECISION),
        )
    }
}

/// The continuous knapsack, by halving around the median density.
fn keep_densest(bids: &mut Vec<Bid>, mut room: f64) {
    let (mut low, mut high) = (0, bids.len());
    while high - low > 1 {
        let half = (high - low) / 2;
        bids[low..high].select_nth_unstable_by(half, |a, b| b.per_unit.total_cmp(&a.per_unit));
        let demand: f64 = bids[low..low + half].iter().map(|bid| bid.demand).sum();
        if demand <= room {
            (low, room) = (low + half, room - demand);
        } else {
            high = low + half;
        }
    }
    if bids[low].demand > room {
        bids[low].share = room / bids[low].demand;
    }
    bids.truncate(low + 1);
}
