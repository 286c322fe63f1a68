//! Sites that open at one of several levels, and clients that are served whole or pay a penalty.

use super::tuning::TUNING;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::kernels::granularity::Granularity;
use crate::kernels::lists::{Lists, Renumbering};
use crate::kernels::sum::Sum;
use crate::kernels::{Ordered, largest, least, pick};
use crate::model::SiteRules;
use crate::model::tolerance::{Terms, holds, most};
use crate::search::{Goal, Incumbent, Sense, SiteLimits};

/// The site of a client that is not served.
pub const NOWHERE: u32 = u32::MAX;
/// The level of a closed site. An open one has a level from 1 up.
pub const CLOSED: u32 = 0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Level {
    pub cost: f64,
    pub capacity: f64,
}

/// A level, with the room that running sums of demands may use. They round, so the search keeps
/// just inside what the check accepts, and the bound just outside.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tier {
    pub cost: f64,
    pub capacity: f64,
    pub narrowed: f64,
    pub widened: f64,
}

/// A client and a site that could serve it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Link {
    /// The site or the client at the other end.
    pub other: u32,
    /// The site reaches the client at this level and all above.
    pub level: u32,
    pub cost: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Client {
    pub demand: f64,
    /// The cost of leaving it out. Infinite if it must be served.
    pub penalty: f64,
    /// No site that is missing from its links could serve it for less. Infinite if none is missing.
    pub beyond: f64,
}

/// A problem as its caller states it.
pub struct Statement {
    pub clients: Vec<Client>,
    /// For each client, its sites.
    pub links: Lists<Link>,
    /// For each site, its levels from 1 up.
    pub levels: Lists<Level>,
    pub rules: SiteRules,
    /// The step between the costs that layouts can have.
    pub granularity: Granularity,
    /// No layout is known to cost less.
    pub bound: f64,
}

pub struct Instance {
    /// Costs are counted from each client's cheapest choice, which add up to the goal's constant.
    pub clients: Vec<Client>,
    pub goal: Goal,
    /// For each client its sites, cheapest first.
    pub rows: Lists<Link>,
    /// For each site its clients, by level and then by cost.
    pub columns: Lists<Link>,
    /// For each site its levels, starting with `CLOSED`.
    pub levels: Lists<Tier>,
    pub limits: SiteLimits,
    /// Whether it matters to a client which site serves it.
    pub has_travel: bool,
    pub equal_demands: bool,
    /// No layout that serves whom it must costs as much as this.
    pub ceiling: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// For each site.
    pub level: Vec<u32>,
    /// For each client.
    pub site: Vec<u32>,
    /// Without the instance's constant. Infinite if a client that must be served is not.
    pub cost: f64,
}

impl Incumbent for Layout {
    fn cost(&self) -> f64 {
        self.cost
    }
}

impl Layout {
    pub fn assignment(&self) -> Vec<Option<usize>> {
        self.site.iter().map(|&site| (site != NOWHERE).then_some(site as usize)).collect()
    }
}

impl Instance {
    pub fn new(statement: Statement, sense: Sense, control: &Control) -> Result<Self> {
        let Statement { mut clients, links, rules, granularity, .. } = statement;
        let demands = Terms::of(clients.iter().map(|client| client.demand));
        let tier = |&Level { cost, capacity }: &Level| {
            // An exact fit must stay within reach, even where the worst rounding is wider than the
            // tolerance. Layouts are checked in the end.
            let narrowed = demands.narrowed(capacity).max(capacity.midpoint(most(capacity)));
            Tier { cost, capacity, narrowed, widened: demands.widened(capacity) }
        };
        let with_closed = |levels: &[Level]| {
            [Tier::default()].into_iter().chain(levels.iter().map(tier)).collect::<Vec<_>>()
        };
        let levels: Lists<Tier> = statement.levels.iter().map(with_closed).collect();
        let (mut rows, mut constant, mut row) = (Lists::default(), 0.0, Vec::<Link>::new());
        for (client, links) in clients.iter_mut().zip(links.iter()) {
            if rows.len() % 256 == 0 {
                control.proceed()?;
            }
            let fits = |link: &&Link| {
                let reaching = &levels[link.other as usize][link.level as usize..];
                link.cost < client.penalty
                    && reaching.iter().any(|at| holds(at.capacity, client.demand))
            };
            row.clear();
            row.extend(links.iter().filter(fits));
            row.sort_unstable_by_key(|link| (Ordered(link.cost), link.other));
            let base =
                least(row.iter().map(|link| link.cost)).min(client.penalty).min(client.beyond);
            let base = if base.is_finite() { base } else { 0.0 };
            (client.penalty, client.beyond) = (client.penalty - base, client.beyond - base);
            constant += base;
            rows.push(row.iter().map(|link| Link { cost: link.cost - base, ..*link }));
        }
        let limits = SiteLimits::new(&rules, levels.len());
        Ok(Self {
            goal: Goal { sense, constant, granularity },
            ..Self::assembled(clients, rows, levels, limits, control)?
        })
    }

    /// The instance on some sorted sites and clients, with their costs as they are here.
    pub fn restricted(
        &self,
        sites: &[usize],
        clients: &[usize],
        limit: usize,
        control: &Control,
    ) -> Result<Self> {
        let numbers = Renumbering::new(self.n_sites(), sites);
        let kept = |link: &Link| Some(Link { other: numbers.get(link.other as usize)?, ..*link });
        let rows =
            clients.iter().map(|&client| self.rows[client].iter().filter_map(kept)).collect();
        let levels = sites.iter().map(|&site| self.levels[site].iter().copied()).collect();
        let limits = self.limits.restricted(sites, limit);
        Self::assembled(pick(&self.clients, clients), rows, levels, limits, control)
    }

    fn assembled(
        clients: Vec<Client>,
        rows: Lists<Link>,
        levels: Lists<Tier>,
        limits: SiteLimits,
        control: &Control,
    ) -> Result<Self> {
        let flip = |other, link: &Link| (link.other, Link { other, ..*link });
        let mut columns = rows.flipped(levels.len(), flip, control)?;
        for site in 0..levels.len() {
            control.proceed()?;
            columns[site].sort_by_key(|link| (link.level, Ordered(link.cost)));
        }
        let opening = levels.iter().map(|levels| largest(levels.iter().map(|at| at.cost)));
        let service = clients.iter().zip(rows.iter()).map(|(client, row)| {
            let choices = row.last().map(|link| link.cost).into_iter().chain([client.penalty]);
            largest(choices.filter(|cost| cost.is_finite()))
        });
        let most: f64 = opening.chain(service).sum();
        Ok(Self {
            has_travel: rows.items().iter().any(|link| link.cost > 0.0),
            equal_demands: clients.windows(2).all(|pair| pair[0].demand == pair[1].demand),
            ceiling: if most > 0.0 { 1.01 * most } else { 1.0 },
            goal: Goal::least_cost(Granularity::NONE),
            clients,
            rows,
            columns,
            levels,
            limits,
        })
    }

    pub fn n_sites(&self) -> usize {
        self.levels.len()
    }

    /// Whether a search should keep each client's open sites in a list. With travel costs, the
    /// order of a client's links matters, and short rows are read as quickly.
    pub fn lists_open_sites(&self) -> bool {
        !self.has_travel && self.rows.total() > TUNING.longest_plain_row * self.clients.len()
    }

    /// The work of one pass over the instance.
    pub fn size(&self) -> usize {
        self.rows.total() + 4 * (self.clients.len() + self.levels.total())
    }

    /// The cost that an ascent aims for.
    pub fn target(&self, best: &Option<Layout>) -> f64 {
        best.as_ref().map_or(self.ceiling, |best| best.cost)
    }

    /// A bound above this proves that nothing is better than `best`, or that there is no layout.
    pub fn cutoff(&self, best: &Option<Layout>) -> f64 {
        // Halfway into the ceiling's margin, so that an ascent which aims at the ceiling passes it.
        best.as_ref().map_or(self.ceiling / 1.005, |best| self.goal.cutoff(best.cost))
    }

    /// The clients that `site` reaches at `level`.
    pub fn reached(&self, site: usize, level: u32) -> &[Link] {
        let column = &self.columns[site];
        &column[..column.partition_point(|link| link.level <= level)]
    }

    /// Whether no link has been left out, so that to refute the instance refutes the problem.
    pub fn is_whole(&self) -> bool {
        self.clients.iter().all(|client| client.beyond >= client.penalty)
    }

    /// The layout of these levels and seats, if the check would find room for them.
    pub fn checked(&self, level: Vec<u32>, site: Vec<u32>) -> Option<Layout> {
        let mut load = vec![Sum::default(); level.len()];
        for (client, &site) in self.clients.iter().zip(&site).filter(|seat| *seat.1 != NOWHERE) {
            load[site as usize].add(client.demand);
        }
        let fits = |site: usize| {
            holds(self.levels[site][level[site] as usize].capacity, load[site].value())
        };
        let layout = (0..level.len()).all(fits).then_some(Layout { level, site, cost: 0.0 })?;
        Some(Layout { cost: self.cost_of(&layout), ..layout })
    }

    pub fn cost_of(&self, layout: &Layout) -> f64 {
        let opening = layout
            .level
            .iter()
            .enumerate()
            .map(|(site, &level)| self.levels[site][level as usize].cost);
        let service = layout.site.iter().enumerate().map(|(client, &site)| match site {
            NOWHERE => self.clients[client].penalty,
            _ if !self.has_travel => 0.0,
            _ => self.rows[client]
                .iter()
                .find(|link| link.other == site)
                .map_or(f64::INFINITY, |link| link.cost),
        });
        opening.chain(service).sum()
    }
}
