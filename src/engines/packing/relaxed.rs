//! The Lagrangian relaxation: with a price on each client, every site packs a knapsack of its own.
//!
//! At the best prices its value is that of the configuration LP.

use rayon::prelude::*;

use super::instance::{CLOSED, Instance, Link, NOWHERE};
use super::pricing::Scratch;
use super::room::Room;
use super::tuning::TUNING;
use crate::kernels::largest;
use crate::kernels::lists::Lists;
use crate::kernels::sum::Sum;
use crate::model::tolerance::holds;
use crate::search::Count;

/// What a node of the tree has decided.
#[derive(Clone)]
pub struct Decisions {
    /// How many sites open.
    pub count: Count,
    /// For each site, its lowest and highest level.
    pub range: Vec<(u32, u32)>,
    /// Clients with the link that serves them.
    pub served: Vec<(u32, Link)>,
    /// A bit for each site and client: whether it must not serve it. Empty while none is set.
    pub barred: Vec<u64>,
    /// Whether it has branched on a client.
    pub is_seating: bool,
}

/// One site's best answer to the prices.
#[derive(Clone, Default)]
pub struct Offer {
    /// For each level, a lower bound on its cost less what its clients pay. Infinite if ruled out.
    pub values: Vec<f64>,
    /// For each level, what a unit of room was worth when it was last packed. Empty until then.
    pub rates: Vec<f64>,
    /// The best level other than `CLOSED`, and the positions in its column of the clients there.
    pub level: u32,
    pub packed: Vec<u32>,
    /// Whether that level was packed with all the work allowed.
    pub is_exact: bool,
    /// Whether no level was packed at all.
    pub is_estimate: bool,
    /// The least value of an open level, before the need for room changed anything.
    pub least: f64,
    pub is_taken: bool,
    pub work: usize,
}

pub struct Relaxed {
    pub decisions: Decisions,
    /// The links that are left, by site.
    pub columns: Lists<Link>,
    /// The most that each client's price may be. Zero for those that are decided.
    pub caps: Vec<f64>,
    pub offers: Vec<Offer>,
    /// How many more sites may open than must.
    count: Count,
    /// Each site's value if it is free to open, or else infinity, and those that are worth it.
    reduced: Vec<f64>,
    chosen: Vec<usize>,
    /// A site whose value is sure to be this or more is not packed, unless it is then chosen.
    pub bar: f64,
    /// The most steps for one knapsack. With none it is packed greedily, which bounds less well.
    pub knapsack_work: usize,
    /// For each site, the demand of the clients that are decided.
    pub used: Vec<Sum>,
    paid: f64,
    room: Option<Room>,
    /// In the last evaluation, the sum of the sites' values under the count alone, and in the bound.
    counted: f64,
    added: f64,
}

impl Decisions {
    pub fn none(instance: &Instance) -> Self {
        let range = |site: usize| {
            (u32::from(instance.limits.is_required(site)), instance.levels[site].len() as u32 - 1)
        };
        Self {
            count: instance.limits.count,
            range: (0..instance.n_sites()).map(range).collect(),
            served: Vec::new(),
            barred: Vec::new(),
            is_seating: false,
        }
    }

    pub fn bar(&mut self, instance: &Instance, site: usize, client: u32) {
        let at = site * instance.clients.len() + client as usize;
        self.barred.resize(self.barred.len().max(at / 64 + 1), 0);
        self.barred[at / 64] |= 1 << (at % 64);
    }

    fn is_barred(&self, instance: &Instance, site: usize, client: u32) -> bool {
        let at = site * instance.clients.len() + client as usize;
        self.barred.get(at / 64).is_some_and(|bits| bits >> (at % 64) & 1 == 1)
    }
}

impl Offer {
    pub fn take(&mut self, level: u32, packed: impl Iterator<Item = u32>) {
        self.level = level;
        self.packed.clear();
        self.packed.extend(packed);
    }

    pub fn value(&self) -> f64 {
        if self.level == CLOSED { f64::INFINITY } else { self.values[self.level as usize] }
    }
}

impl Relaxed {
    /// `None` if the decisions plainly leave no layout.
    pub fn new(instance: &Instance, decisions: Decisions) -> Option<Self> {
        let required = decisions.range.iter().filter(|range| range.0 != CLOSED).count();
        let count = decisions.count.after(required)?;
        let free = decisions.range.iter().filter(|range| range.0 == CLOSED && range.1 != CLOSED);
        if count.fewest > free.count() {
            return None;
        }
        let mut caps: Vec<f64> =
            instance.clients.iter().map(|at| at.penalty.min(at.beyond)).collect();
        let (mut used, mut paid) = (vec![Sum::default(); instance.n_sites()], 0.0);
        for &(client, link) in &decisions.served {
            used[link.other as usize].add(instance.clients[client as usize].demand);
            (caps[client as usize], paid) = (0.0, paid + link.cost);
        }
        let (mut columns, mut stranded) = (Lists::default(), caps.clone());
        for (site, &(lowest, highest)) in decisions.range.iter().enumerate() {
            let levels = &instance.levels[site][lowest as usize..=highest as usize];
            let capacity = largest(levels.iter().map(|level| level.capacity));
            if !holds(capacity, used[site].value()) {
                return None;
            }
            let highest = if lowest == CLOSED && !count.may_add(0) { CLOSED } else { highest };
            let usable = |link: &&Link| {
                link.cost < caps[link.other as usize]
                    && holds(
                        capacity,
                        used[site].plus(instance.clients[link.other as usize].demand).value(),
                    )
                    && !decisions.is_barred(instance, site, link.other)
            };
            columns.push(instance.reached(site, highest).iter().filter(usable).copied());
        }
        columns.items().iter().for_each(|link: &Link| stranded[link.other as usize] = 0.0);
        for (cap, stranded) in caps.iter_mut().zip(stranded).filter(|client| client.1 > 0.0) {
            (*cap, paid) = (0.0, paid + stranded);
        }
        let offers = vec![Offer::default(); used.len()];
        paid.is_finite().then(|| Self {
            room: Room::new(instance, &decisions, &columns, &used),
            bar: 0.0,
            counted: 0.0,
            added: 0.0,
            decisions,
            columns,
            caps,
            offers,
            count,
            reduced: Vec::new(),
            chosen: Vec::new(),
            used,
            paid,
            knapsack_work: TUNING.knapsack_work,
        })
    }

    /// Whether any client must still be served.
    pub fn needs_room(&self) -> bool {
        self.caps.iter().any(|cap| cap.is_infinite())
    }

    /// A proven bound from `prices`, which lie between zero and the caps, and the work done.
    pub fn evaluate(
        &mut self,
        instance: &Instance,
        prices: &[f64],
        subgradient: &mut [f64],
    ) -> (f64, usize) {
        // 1. Let each site pack its knapsacks.
        let mut offers = std::mem::take(&mut self.offers);
        let price = |scratch: &mut Scratch, (site, offer): (usize, &mut Offer)| {
            self.price(instance, site, prices, None, offer, scratch);
        };
        if self.columns.total() < TUNING.least_shared_pairs {
            let mut scratch = Scratch::default();
            offers.iter_mut().enumerate().for_each(|site| price(&mut scratch, site));
        } else {
            offers
                .par_iter_mut()
                .enumerate()
                .with_min_len(8)
                .for_each_init(Scratch::default, price);
        }

        // 2. Choose among the sites that need not open.
        self.choose(instance, prices, &mut offers);
        self.chosen.iter().for_each(|&site| offers[site].is_taken = true);
        self.counted = offers.iter().filter(|offer| offer.is_taken).map(Offer::value).sum();
        if self.chosen.iter().any(|&site| self.reduced[site].is_infinite()) {
            self.counted = f64::INFINITY;
        }

        // 3. If those have too little room, choosing for room may give more.
        let (added, mut work) = self.make_room(instance, prices, &mut offers);
        self.added = added;

        // 4. Add up the bound, and count the service that each client lacks.
        subgradient.fill(1.0);
        let collected = self.paid + prices.iter().sum::<f64>();
        let (value, mut magnitude) = (collected + added, collected);
        work += 6 * prices.len() + 100;
        for (site, offer) in offers.iter().enumerate() {
            work += offer.work;
            if offer.is_taken || self.room.is_some() && offer.level != CLOSED {
                magnitude +=
                    offer.value().abs() + 2.0 * instance.levels[site][offer.level as usize].cost;
            }
            if offer.is_taken {
                let clients = offer.packed.iter().map(|&at| self.columns[site][at as usize].other);
                clients.for_each(|client| subgradient[client as usize] -= 1.0);
            }
        }
        let rounding = (2 * prices.len() + offers.len() + 8) as f64 * f64::EPSILON * magnitude;
        self.offers = offers;
        (if value.is_finite() { value - rounding } else { value }, work)
    }

    /// Fills `reduced` and `chosen`. Sites that were only estimated are packed if they are chosen.
    fn choose(&mut self, instance: &Instance, prices: &[f64], offers: &mut [Offer]) {
        self.reduced.clear();
        self.reduced.extend(
            offers.iter().map(|offer| if offer.is_taken { f64::INFINITY } else { offer.value() }),
        );
        self.bar = f64::INFINITY;
        let mut scratch = Scratch::default();
        loop {
            self.count.choose(&self.reduced, &mut self.chosen);
            let is_estimate = |site: &usize| offers[*site].is_estimate;
            let estimates: Vec<usize> = self.chosen.iter().copied().filter(is_estimate).collect();
            if estimates.is_empty() {
                break;
            }
            for site in estimates {
                self.price(instance, site, prices, None, &mut offers[site], &mut scratch);
                self.reduced[site] = offers[site].value();
            }
        }
        let dearest = self.chosen.iter().map(|&site| self.reduced[site]).reduce(f64::max);
        self.bar = dearest.filter(|_| !self.count.may_add(self.chosen.len())).unwrap_or(0.0);
    }

    /// Gives the bound on the sum of the sites' values, and the work done.
    fn make_room(
        &mut self,
        instance: &Instance,
        prices: &[f64],
        offers: &mut [Offer],
    ) -> (f64, usize) {
        let is_short = |room: &mut Room| self.counted.is_finite() && room.is_short(offers);
        let Some(mut room) = self.room.take_if(is_short) else { return (self.counted, 0) };
        let (mut added, mut scratch) = (self.counted, Scratch::default());
        // A level that was only estimated may prove dearer, and another choice better.
        for _ in 0..TUNING.room_turns {
            let (bound, levels) = room.choose(offers);
            if bound <= added {
                break;
            }
            if !self.decisions.count.allows(levels.iter().filter(|&&level| level != CLOSED).count())
            {
                break;
            }
            let mut has_risen = false;
            for (site, (offer, level)) in offers.iter_mut().zip(levels).enumerate() {
                offer.is_taken = level != CLOSED;
                if offer.is_taken && !(offer.level == level && offer.is_exact) {
                    let estimate = offer.values[level as usize];
                    self.price(instance, site, prices, Some(level), offer, &mut scratch);
                    has_risen |= offer.value() > estimate;
                }
            }
            added = bound;
            if !has_risen {
                break;
            }
        }
        let work = std::mem::take(&mut room.upgrades.work);
        self.room = Some(room);
        (added, work)
    }

    /// As [`regrets`](Self::regrets), and counting the need for room, where they are below `enough`.
    /// Also gives the work done.
    pub fn full_regrets(&mut self, enough: f64) -> (Lists<f64>, usize) {
        let mut regrets = self.regrets();
        let Some(room) = &mut self.room else { return (regrets, 0) };
        let bounds = room.bounds(&self.offers, self.added + enough);
        let size: f64 =
            self.offers.iter().map(|offer| offer.least.abs()).filter(|it| it.is_finite()).sum();
        for site in 0..regrets.len() {
            for (regret, bound) in regrets[site].iter_mut().zip(&bounds[site]) {
                *regret = regret.max((bound - self.added) * (1.0 - 1e-9) - 1e-12 * size);
            }
        }
        (regrets, std::mem::take(&mut room.upgrades.work))
    }

    /// For each site and level, by how much the last bound would rise if the site took that level.
    /// The need for room is left out, so they may be negative.
    pub fn regrets(&self) -> Lists<f64> {
        let penalties = &self.count.penalties(&self.reduced, &self.chosen);
        let regrets = self.offers.iter().enumerate().map(|(site, offer)| {
            offer.values.iter().enumerate().map(move |(level, &value)| {
                let is_counted =
                    penalties.is_chosen[site] || self.decisions.range[site].0 != CLOSED;
                let regret = match (is_counted, level as u32) {
                    (true, CLOSED) if penalties.is_chosen[site] => {
                        penalties.of_flipping(site, offer.least)
                    }
                    (true, _) => value - offer.least,
                    (false, CLOSED) => 0.0,
                    (false, _) => penalties.of_flipping(site, value),
                };
                match self.added > self.counted {
                    true => regret * (1.0 - 1e-9) - (self.added - self.counted),
                    false => regret * (1.0 - 1e-9),
                }
            })
        });
        regrets.collect()
    }

    /// The levels and the clients' sites of the last evaluation, with the decided clients.
    pub fn choice(&self) -> (Vec<u32>, Vec<u32>) {
        let (mut sites, mut costs) =
            (vec![NOWHERE; self.caps.len()], vec![f64::INFINITY; self.caps.len()]);
        for (site, offer) in self.offers.iter().enumerate().filter(|offer| offer.1.is_taken) {
            for link in offer.packed.iter().map(|&at| self.columns[site][at as usize]) {
                if link.cost < costs[link.other as usize] {
                    (sites[link.other as usize], costs[link.other as usize]) =
                        (site as u32, link.cost);
                }
            }
        }
        self.decisions
            .served
            .iter()
            .for_each(|&(client, link)| sites[client as usize] = link.other);
        (
            self.offers
                .iter()
                .map(|offer| if offer.is_taken { offer.level } else { CLOSED })
                .collect(),
            sites,
        )
    }
}
