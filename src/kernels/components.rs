//! Connected components, by union and find.

pub struct Components(Vec<u32>);

impl Components {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    pub fn join(&mut self, members: impl IntoIterator<Item = usize>) {
        let mut joined: Option<usize> = None;
        for member in members {
            let root = self.root(member);
            let other = joined.unwrap_or(root);
            self.0[root.max(other)] = root.min(other) as u32;
            joined = Some(root.min(other));
        }
    }

    /// Each member's component, numbered in order of first member, and how many there are.
    pub fn labels(mut self) -> (Vec<usize>, usize) {
        let (mut labels, mut count) = (Vec::with_capacity(self.0.len()), 0);
        for member in 0..self.0.len() {
            let root = self.root(member);
            labels.push(if root == member { count } else { labels[root] });
            count += usize::from(root == member);
        }
        (labels, count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{random_lists, seeded};

    #[test]
    fn labels_agree_with_spreading_the_least_member() {
        for mut random in seeded(200) {
            let (count, groups) = (20, random_lists(&mut random, 10, 20, 0.1));
            let mut components = Components::new(count);
            (0..groups.len()).for_each(|group| components.join(groups.of(group)));

            let mut first: Vec<usize> = (0..count).collect();
            for group in (0..groups.len()).cycle().take(count * groups.len()) {
                let least = groups.of(group).map(|member| first[member]).min().unwrap_or(0);
                groups.of(group).for_each(|member| first[member] = least);
            }
            let leaders: Vec<usize> =
                (0..count).filter(|&member| first[member] == member).collect();
            let expected = first.iter().map(|leader| leaders.binary_search(leader).unwrap());
            assert_eq!(components.labels(), (expected.collect(), leaders.len()));
        }
    }
}
