//! Open sites under search, with each client's nearest two, so that a move is priced in one pass
//! over one site's clients (Whitaker's fast interchange, on sparse lists).

use rand::RngExt;

use super::instance::Instance;
use super::tuning::TUNING;
use crate::base::control::Random;
use crate::kernels::index_set::IndexSet;

/// Open sites live in slots, which keeps the hot arrays short. This one stands for the caps.
const NO_SITE: u32 = 0;

#[derive(Clone, Copy)]
struct Service {
    first: f32,
    second: f32,
    first_slot: u32,
    second_slot: u32,
}

#[derive(Clone, Copy)]
pub struct Move {
    pub opens: Option<usize>,
    pub closes: Option<usize>,
    pub change: f32,
}

pub struct State<'a> {
    pub instance: &'a Instance,
    pub open: IndexSet,
    pub cost: f64,
    /// Work done since it was last taken.
    pub work: usize,
    service: Vec<Service>,
    slot_of: Vec<u32>,
    site_in: Vec<u32>,
    vacant: Vec<u32>,
    /// For each slot, what closing its site would add to the cost. Infinite if it has none.
    loss: Vec<f64>,
    /// For each slot, how much of that loss the site being priced would take away.
    relief: Vec<f32>,
    cheapest_slot: usize,
}

impl<'a> State<'a> {
    pub fn new(instance: &'a Instance, open: &[usize]) -> Self {
        let unserved =
            |cost| Service { first: cost, second: cost, first_slot: NO_SITE, second_slot: NO_SITE };
        let mut state = Self {
            instance,
            open: IndexSet::empty(instance.sites.len()),
            cost: instance.clients.iter().map(|client| f64::from(client.guess)).sum(),
            work: 0,
            service: instance.clients.iter().map(|client| unserved(client.guess)).collect(),
            slot_of: vec![NO_SITE; instance.sites.len()],
            site_in: vec![0],
            vacant: Vec::new(),
            loss: vec![f64::INFINITY],
            relief: vec![0.0],
            cheapest_slot: 0,
        };
        open.iter().take(instance.count.most).for_each(|&site| state.open_site(site));
        state
    }

    /// The best move that opens `site`, or if it is open, the move that closes it.
    #[inline]
    pub fn price(&mut self, site: usize) -> Move {
        if self.slot_of[site] != NO_SITE {
            self.work += 10;
            let change = self.loss[self.slot_of[site] as usize] as f32;
            return Move { opens: None, closes: Some(site), change };
        }
        let column = &self.instance.columns[site];
        let mut change = self.instance.opening[site];
        for &(client, cost) in column {
            let service = &self.service[client as usize];
            let paid = larger(cost, service.first);
            change -= paid - cost;
            self.relief[service.first_slot as usize] += larger(service.second - paid, 0.0);
        }
        let may_add = self.instance.count.may_add(self.open.len());
        let mut best = (if may_add { 0.0 } else { f32::INFINITY }, 0);
        let slots = self.loss.len();
        let mut consider = |slot: usize| {
            let net = self.loss[slot] as f32 - std::mem::take(&mut self.relief[slot]);
            if net < best.0 {
                best = (net, slot);
            }
        };
        if slots <= column.len() {
            (0..slots).for_each(consider);
        } else {
            column
                .iter()
                .for_each(|pair| consider(self.service[pair.0 as usize].first_slot as usize));
            consider(self.cheapest_slot);
        }
        self.work += 20 + 2 * column.len() + slots.min(2 * column.len());
        let closes = (best.1 != 0).then(|| self.site_in[best.1] as usize);
        Move { opens: Some(site), closes, change: change + best.0 }
    }

    pub fn apply(&mut self, step: Move, random: &mut Random) {
        step.opens.inspect(|&site| self.open_site(site));
        step.closes.inspect(|&site| self.close_site(site));
        self.find_cheapest_slot(random);
    }

    pub fn find_cheapest_slot(&mut self, random: &mut Random) {
        let spare = self.loss.len().saturating_sub(TUNING.slots_scanned);
        let first = if spare > 0 { random.random_range(0..=spare) } else { 0 };
        let mut least = self.loss[self.cheapest_slot];
        for (slot, &loss) in self.loss.iter().enumerate().skip(first).take(TUNING.slots_scanned) {
            if loss < least {
                (self.cheapest_slot, least) = (slot, loss);
            }
        }
        self.work += self.loss.len().min(TUNING.slots_scanned);
    }

    /// In debug builds, checks all that is kept up move by move against a recount.
    pub fn debug_recount(&self) {
        if !cfg!(debug_assertions) {
            return;
        }
        let opening = |site: usize| f64::from(self.instance.opening[site]);
        let (mut cost, mut loss) =
            (self.open.each().map(opening).sum::<f64>(), vec![0.0; self.loss.len()]);
        for (client, service) in self.service.iter().enumerate() {
            let open =
                self.instance.rows[client].iter().filter(|pair| self.open.has(pair.0 as usize));
            let guess = self.instance.clients[client].guess;
            let costs = open.map(|pair| pair.1).chain([guess; 2]);
            debug_assert!(costs.take(2).eq([service.first, service.second]));
            cost += f64::from(service.first);
            loss[service.first_slot as usize] +=
                f64::from(service.second) - f64::from(service.first);
        }
        // A plan costs about a million units.
        let is_near = |kept: f64, recounted: f64| (kept - recounted).abs() < 1e-2;
        debug_assert!(is_near(self.cost, cost) && self.open.len() <= self.instance.count.most);
        for site in self.open.each() {
            let slot = self.slot_of[site] as usize;
            debug_assert_eq!(self.site_in[slot] as usize, site);
            debug_assert!(is_near(self.loss[slot], loss[slot] - opening(site)));
        }
    }

    fn open_site(&mut self, site: usize) {
        let slot = self.vacant.pop().unwrap_or_else(|| {
            self.site_in.push(0);
            self.loss.push(0.0);
            self.relief.push(0.0);
            self.loss.len() as u32 - 1
        });
        let opening = f64::from(self.instance.opening[site]);
        (self.slot_of[site], self.site_in[slot as usize]) = (slot, site as u32);
        self.loss[slot as usize] = -opening;
        self.cost += opening;
        self.open.insert(site);
        let column = &self.instance.columns[site];
        for &(client, cost) in column {
            let old = self.service[client as usize];
            if cost < old.first {
                let (second, second_slot) = (old.first, old.first_slot);
                self.serve(client, Service { first: cost, first_slot: slot, second, second_slot });
            } else if cost < old.second {
                self.serve(client, Service { second: cost, second_slot: slot, ..old });
            }
        }
        self.work += 5 * column.len();
    }

    fn close_site(&mut self, site: usize) {
        let slot = std::mem::replace(&mut self.slot_of[site], NO_SITE);
        self.loss[slot as usize] = f64::INFINITY;
        self.vacant.push(slot);
        self.cost -= f64::from(self.instance.opening[site]);
        self.open.remove(site);
        let instance = self.instance;
        for &(client, _) in &instance.columns[site] {
            let mut new = self.service[client as usize];
            if new.first_slot == slot {
                (new.first, new.first_slot) = (new.second, new.second_slot);
            } else if new.second_slot != slot {
                continue;
            }
            let row = &instance.rows[client as usize];
            let slot_of = |pair: &(u32, f32)| self.slot_of[pair.0 as usize];
            let next =
                row.iter().position(|pair| ![NO_SITE, new.first_slot].contains(&slot_of(pair)));
            let guess = (instance.clients[client as usize].guess, NO_SITE);
            (new.second, new.second_slot) = next.map_or(guess, |at| (row[at].1, slot_of(&row[at])));
            self.work += 15 + next.unwrap_or(row.len());
            self.serve(client, new);
        }
        self.work += 3 * instance.columns[site].len();
    }

    #[inline]
    fn serve(&mut self, client: u32, new: Service) {
        let old = std::mem::replace(&mut self.service[client as usize], new);
        self.cost += f64::from(new.first) - f64::from(old.first);
        self.loss[old.first_slot as usize] -= f64::from(old.second) - f64::from(old.first);
        self.loss[new.first_slot as usize] += f64::from(new.second) - f64::from(new.first);
    }
}

/// `f32::max` without its care for NaN, so that it is one instruction.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
