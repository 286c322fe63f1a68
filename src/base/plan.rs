//! A plan: what is open, and how.

/// `site` carries `share` of `client`'s demand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flow {
    pub client: usize,
    pub site: usize,
    pub share: f64,
}

/// `channel` and `radius` are aligned with `open`. A user's plan may hold anything.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub open: Vec<usize>,
    pub channel: Option<Vec<usize>>,
    pub radius: Option<Vec<f64>>,
    /// Where the stations stand, aligned with `open`, in a problem that has no sites.
    pub positions: Option<Vec<f64>>,
    /// Each client's main site.
    pub assignment: Option<Vec<Option<usize>>>,
    pub flows: Option<Vec<Flow>>,
}

impl Plan {
    pub fn opening(open: Vec<usize>) -> Self {
        Self { open, ..Self::default() }
    }

    pub fn sorted_sites(&self) -> Vec<usize> {
        let mut sites = self.open.clone();
        sites.sort_unstable();
        sites
    }

    /// The channels, aligned with [`sorted_sites`](Self::sorted_sites). Empty if there are none.
    pub fn sorted_channels(&self) -> Vec<usize> {
        let mut stations: Vec<_> = self.open.iter().zip(self.channel.iter().flatten()).collect();
        stations.sort_unstable();
        stations.into_iter().map(|(_, &channel)| channel).collect()
    }

    /// For each site, its position in `open`.
    pub fn slots(&self, n_sites: usize) -> Vec<Option<usize>> {
        let mut slots = vec![None; n_sites];
        for (slot, &site) in self.open.iter().enumerate() {
            slots[site] = Some(slot);
        }
        slots
    }

    /// The clients that the assignment leaves out.
    pub fn unserved(&self) -> Vec<usize> {
        let clients = self.assignment.iter().flatten().enumerate();
        clients.filter(|(_, site)| site.is_none()).map(|(client, _)| client).collect()
    }
}
