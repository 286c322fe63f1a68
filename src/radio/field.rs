//! The signal matrix as sparse lists in milliwatts, for the local search.

use super::{RadioCoverage, linear};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::require_pairs;
use crate::kernels::Ordered;
use crate::kernels::lists::Lists;

/// Shares of the noise and interference that the weakest usable signal bears. A move is judged
/// by the powers above the first, and carried out on those above the second.
const NOTABLE: f64 = 0.1;
const FAINT: f64 = 1e-3;
const BYTES_PER_PAIR: f64 = 48.0;
const BYTES_PER_CLIENT_AND_CHANNEL: f64 = 16.0;

/// A client or a site, and a power or a share of one.
pub type Link = (u32, f64);

/// Clients without weight have no links.
pub struct Field {
    /// For each client, the sites that reach `min_signal`, strongest first.
    pub audible: Lists<Link>,
    /// For each site, the clients at which it reaches `min_signal`, is notable, and is faint.
    pub near: Lists<Link>,
    pub far: Lists<Link>,
    pub faint: Lists<Link>,
    /// Powers below this are left out.
    pub floor: f64,
    /// For each site, the client that hears it best.
    pub home: Vec<Option<usize>>,
    /// For each channel, the channels that it leaks into, and those that leak into it.
    pub into: Lists<Link>,
    pub from: Lists<Link>,
    pub required: Vec<bool>,
}

impl Field {
    /// To be asked before any set-up, so that a refusal comes at once.
    pub fn require_room(problem: &RadioCoverage) -> Result<()> {
        require_pairs(problem.signal.len() as f64, BYTES_PER_PAIR, "use fewer clients or sites")?;
        let places = problem.weight.len() * problem.channels.count;
        require_pairs(places as f64, BYTES_PER_CLIENT_AND_CHANNEL, "use fewer channels")
    }

    pub fn new(problem: &RadioCoverage, control: &Control) -> Result<Self> {
        let (clients, sites) = (problem.weight.len(), problem.opening_cost.len());
        let count = problem.channels.count;
        let borne = (problem.min_signal - problem.min_sinr).max(problem.noise);
        let level = |share: f64| (borne + 10.0 * share.log10()).min(problem.min_signal);
        let between = |low: f64, high: f64| {
            Lists::build(clients, control, |client, links| {
                let signals = problem.signals(client);
                let counts = problem.weight[client] > 0.0;
                let heard = (0..sites).filter(|&at| counts && (low..high).contains(&signals[at]));
                links.extend(heard.map(|site| (site as u32, linear(signals[site]))));
            })
        };
        let by_site = |lists: &Lists<Link>| {
            lists.flipped(sites, |client, &(site, power)| (site, (client, power)), control)
        };
        let mut audible = between(problem.min_signal, f64::INFINITY)?;
        for client in 0..clients {
            control.proceed()?;
            audible[client].sort_unstable_by_key(|link| (Ordered(-link.1), link.0));
        }
        let near = by_site(&audible)?;
        let best = |links: &[Link]| Some(links.iter().max_by_key(|it| Ordered(it.1))?.0 as usize);
        let leaks = |share: &dyn Fn(usize, usize) -> f64| -> Lists<Link> {
            let row = |a| (0..count).map(move |b| (b as u32, share(a, b))).filter(|it| it.1 > 0.0);
            (0..count).map(row).collect()
        };
        let mut required = vec![false; sites];
        problem.required().into_iter().for_each(|site| required[site] = true);
        Ok(Self {
            far: by_site(&between(level(NOTABLE), problem.min_signal)?)?,
            faint: by_site(&between(level(FAINT), level(NOTABLE))?)?,
            floor: linear(level(FAINT)),
            home: near.iter().map(best).collect(),
            into: leaks(&|a, b| problem.leak(b, a)),
            from: leaks(&|a, b| problem.leak(a, b)),
            audible,
            near,
            required,
        })
    }

    pub fn size(&self) -> usize {
        self.near.total() + self.far.total() + self.audible.len() + self.near.len()
    }
}
