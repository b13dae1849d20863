//! Conditions, as a tree: each is its parent and one more conjunct.

use super::Term;

/// The condition under which a program point is reached, or under which a LAF variable is not ⊥.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Condition(u32);

impl Condition {
    pub const TRUE: Condition = Condition(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct JoinId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conjunct {
    True,
    /// The Boolean term has this value.
    Literal(Term, bool),
    /// One arm of the join holds.
    Either(JoinId),
    /// A condition from another branch of the tree holds too.
    Also(Condition),
}

/// The meeting of two paths. All the `nondet`s of one join take the same arm, as the members of a tuple would.
#[derive(Clone, Copy, Debug)]
pub struct Join {
    pub arms: [Condition; 2],
    /// The deepest condition that both arms extend.
    pub ancestor: Condition,
    /// The first step from the ancestor towards each arm.
    pub guards: [Condition; 2],
    /// The disjunction of the arms.
    pub condition: Condition,
    /// A Boolean that is true when the second arm is taken. Only an arm that holds can be taken.
    pub choice: Term,
    /// The Boolean that tells the arms apart, and its value in the second arm.
    pub discriminant: Option<(Term, bool)>,
}

struct Node {
    parent: Condition,
    depth: u32,
    conjunct: Conjunct,
}

pub struct Conditions {
    nodes: Vec<Node>,
}

impl Default for Conditions {
    fn default() -> Conditions {
        Conditions { nodes: vec![Node { parent: Condition::TRUE, depth: 0, conjunct: Conjunct::True }] }
    }
}

impl Conditions {
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn extend(&mut self, parent: Condition, conjunct: Conjunct) -> Condition {
        self.nodes.push(Node { parent, depth: self.nodes[parent.index()].depth + 1, conjunct });
        Condition(self.nodes.len() as u32 - 1)
    }

    pub fn parent(&self, of: Condition) -> Condition {
        self.nodes[of.index()].parent
    }

    pub fn depth(&self, of: Condition) -> usize {
        self.nodes[of.index()].depth as usize
    }

    pub fn conjunct(&self, of: Condition) -> Conjunct {
        self.nodes[of.index()].conjunct
    }

    /// Whether `condition` is `ancestor` with at most a few hundred more conjuncts.
    pub fn extends(&self, condition: Condition, ancestor: Condition) -> bool {
        let distance = self.depth(condition).checked_sub(self.depth(ancestor)).filter(|&distance| distance < 512);
        distance.is_some_and(|distance| (0..distance).fold(condition, |below, _| self.parent(below)) == ancestor)
    }

    /// The common ancestor, and the first step from it towards each of the two.
    pub fn fork(&self, mut of: [Condition; 2]) -> (Condition, [Condition; 2]) {
        let mut guards = of;
        while of[0] != of[1] {
            let deeper = usize::from(self.depth(of[1]) > self.depth(of[0]));
            guards[deeper] = of[deeper];
            of[deeper] = self.parent(of[deeper]);
        }
        (of[0], guards)
    }

    /// The Boolean that tells the arms apart, and its value in the second arm.
    pub fn discriminant(&self, ancestor: Condition, guards: [Condition; 2]) -> Option<(Term, bool)> {
        match guards.map(|guard| (guard != ancestor).then(|| self.conjunct(guard))) {
            [Some(Conjunct::Literal(first, a)), Some(Conjunct::Literal(second, b))] if first == second && a != b => {
                Some((second, b))
            }
            _ => None,
        }
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.nodes.truncate(count);
    }
}
