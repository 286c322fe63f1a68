//! The channels of a problem, and the checks on them that the models share.

use crate::base::control::Control;
use crate::base::error::{Error, Result, counted};
use crate::distances::Distances;
use crate::engines::covering::instance::{Channel, Instance};
use crate::kernels::{pick, positions};
use crate::model::{Audit, Plan};

#[derive(Clone)]
pub struct Channels {
    pub count: usize,
    /// For each site, the channel that it is fixed to. Such a site must open.
    pub pinned: Vec<Option<usize>>,
}

impl Channels {
    pub fn pinned_sites(&self) -> Vec<usize> {
        positions(self.pinned.len(), |site| self.pinned[site].is_some())
    }

    /// For messages: " with 6 channels".
    pub fn constraint(&self) -> String {
        format!(" with {}", counted(self.count, "channel"))
    }

    /// For an instance whose columns are the sites.
    pub fn apply(&self, instance: &mut Instance) {
        instance.channels = self.count;
        for (column, pinned) in instance.columns.iter_mut().zip(&self.pinned) {
            column.pinned = pinned.map(|channel| channel as Channel);
            column.forced |= pinned.is_some();
        }
    }

    /// Fails if a client hears more of the `required` stations than all channels can carry.
    pub fn require_room(
        &self,
        distances: &Distances,
        required: &[usize],
        radii: &[f64],
        overlap: usize,
        control: &Control,
    ) -> Result<()> {
        let room = self.count.saturating_mul(overlap);
        if required.len() <= room {
            return Ok(());
        }
        let heard = distances.reach(required, radii, "interference radius", control)?;
        let crowded = positions(heard.len(), |client| heard[client].len() > room);
        let Some(most) = crowded.iter().map(|&client| heard[client].len()).max() else {
            return Ok(());
        };
        let message = format!(
            "{most} stations that must open can be heard at {}{{clients}}, too many for {}: \
             channels must be at least {}",
            if crowded.len() > 1 { "the worst of " } else { "" },
            counted(self.count, "channel"),
            most.div_ceil(overlap),
        );
        Err(Error::infeasible(message, crowded))
    }

    /// The plan's channels, if every station has one of this problem's.
    pub fn audit<'a>(&self, plan: &'a Plan, audit: &mut Audit) -> Option<&'a [usize]> {
        let channel = plan.channel.as_deref().unwrap_or_default();
        let slots = plan.slots(self.pinned.len());
        let moved = self.pinned_sites().into_iter().filter(|&site| {
            slots[site].and_then(|slot| channel.get(slot).copied()) != self.pinned[site]
        });
        audit.sites(
            "fixed_channels",
            "closed, or not on the channel in fixed_channels: {sites}",
            moved,
        );
        let unknown =
            positions(plan.open.len(), |slot| channel.get(slot).is_none_or(|&on| on >= self.count));
        let message = "on no channel of this problem: {sites}";
        audit.sites("channel", message, unknown.iter().map(|&slot| plan.open[slot]));
        unknown.is_empty().then_some(channel)
    }
}

/// Stations that each interfere within a radius.
pub struct Discs<'a> {
    pub sites: &'a [usize],
    pub radii: &'a [f64],
    pub channel: &'a [usize],
}

impl Discs<'_> {
    /// Checks that no client hears more than `overlap` stations of one channel.
    pub fn audit(
        &self,
        distances: &Distances,
        overlap: usize,
        audit: &mut Audit,
        control: &Control,
    ) -> Result<()> {
        let mut heard = distances.reach(self.sites, self.radii, "interference radius", control)?;
        let (mut clients, mut clashes) = (Vec::new(), vec![false; self.sites.len()]);
        for client in 0..heard.len() {
            let channel = |slot: &u32| self.channel[*slot as usize];
            heard[client].sort_unstable_by_key(channel);
            for alike in heard[client]
                .chunk_by(|a, b| channel(a) == channel(b))
                .filter(|alike| alike.len() > overlap)
            {
                if clients.last() != Some(&client) {
                    clients.push(client);
                }
                alike.iter().for_each(|&slot| clashes[slot as usize] = true);
            }
        }
        let sites = pick(self.sites, &positions(clashes.len(), |slot| clashes[slot]));
        let most = counted(overlap, "station");
        let message =
            format!("more than {most} of one channel can be heard at {{clients}}, from {{sites}}");
        audit.both("interference", message, clients, sites);
        Ok(())
    }

    /// Fails if these stations, the ones with fixed channels, interfere among themselves.
    pub fn require_compatible(
        &self,
        distances: &Distances,
        overlap: usize,
        control: &Control,
    ) -> Result<()> {
        let mut audit = Audit { objective: 0.0, violations: Vec::new() };
        if self.sites.len() > overlap {
            self.audit(distances, overlap, &mut audit, control)?;
        }
        let message = "the stations in fixed_channels already interfere at {clients}: \
                       change their channels, or raise overlap";
        audit
            .violations
            .pop()
            .map_or(Ok(()), |clash| Err(Error::infeasible(message, clash.clients)))
    }
}
