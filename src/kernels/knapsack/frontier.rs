//! The undominated subsets of the goods seen so far (Nemhauser and Ullmann).

/// With the links, these keep a frontier under about 150 MB.
const MOST_STATES: usize = 1 << 20;
const MOST_LINKS: usize = 1 << 23;
/// The work of extending a frontier, for each state that it has.
pub const WORK_PER_STATE: usize = 4;

#[derive(Clone, Copy, Default)]
pub struct State {
    pub weight: f64,
    pub profit: f64,
    link: u32,
}

pub struct Frontier {
    /// By rising weight and profit.
    pub states: Vec<State>,
    /// The last good of a subset, and the link of the rest. Link 0 is the empty set.
    links: Vec<(u32, u32)>,
}

impl Frontier {
    pub fn new() -> Self {
        Self { states: vec![State::default()], links: vec![(0, 0)] }
    }

    pub fn is_full(&self) -> bool {
        self.states.len() > MOST_STATES || self.links.len() > MOST_LINKS
    }

    /// Offers `good` to every subset, and keeps the undominated ones that pass `keep`.
    pub fn extend(&mut self, good: usize, weight: f64, profit: f64, keep: impl Fn(&State) -> bool) {
        let old = std::mem::take(&mut self.states);
        let (mut without, mut with, mut best) = (0, 0, f64::NEG_INFINITY);
        while without < old.len() || with < old.len() {
            let grown = old.get(with).map(|state| State {
                weight: state.weight + weight,
                profit: state.profit + profit,
                link: state.link,
            });
            let grown = grown
                .filter(|grown| old.get(without).is_none_or(|state| grown.weight < state.weight));
            let mut state = grown.unwrap_or_else(|| old[without]);
            *(if grown.is_some() { &mut with } else { &mut without }) += 1;
            if state.profit <= best {
                continue;
            }
            best = state.profit;
            if keep(&state) {
                if grown.is_some() {
                    self.links.push((good as u32, state.link));
                    state.link = self.links.len() as u32 - 1;
                }
                self.states.pop_if(|last| last.weight == state.weight);
                self.states.push(state);
            }
        }
    }

    pub fn goods_of(&self, state: State) -> impl Iterator<Item = usize> {
        let mut link = state.link;
        std::iter::from_fn(move || {
            let (good, rest) = (link != 0).then(|| self.links[link as usize])?;
            link = rest;
            Some(good as usize)
        })
    }
}
