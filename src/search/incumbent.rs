//! The best plan so far.

pub trait Incumbent: Sized {
    /// Infinite unless it is a plan.
    fn cost(&self) -> f64;

    /// Becomes `other` if that is cheaper, and says whether it did. A tie changes nothing.
    fn offer(&mut self, other: impl Into<Self>) -> bool {
        let other = other.into();
        let is_better = other.cost() < self.cost();
        if is_better {
            *self = other;
        }
        is_better
    }
}

impl<P: Incumbent> Incumbent for Option<P> {
    fn cost(&self) -> f64 {
        self.as_ref().map_or(f64::INFINITY, P::cost)
    }
}

/// For plans that do not know their own cost.
#[derive(Clone)]
pub struct Costed<P> {
    pub cost: f64,
    pub plan: P,
}

impl<P> Incumbent for Costed<P> {
    fn cost(&self) -> f64 {
        self.cost
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_cheaper_plan_takes_over() {
        let mut best: Option<Costed<&str>> = None;
        assert!(!best.offer(Costed { cost: f64::INFINITY, plan: "no plan" }));
        assert!(best.offer(Costed { cost: 2.0, plan: "first" }));
        assert!(!best.offer(Costed { cost: 2.0, plan: "equal" }));
        assert!(!best.offer(Costed { cost: f64::NAN, plan: "broken" }));
        assert!(!best.offer(None));
        assert_eq!(best.unwrap().plan, "first");
    }
}
