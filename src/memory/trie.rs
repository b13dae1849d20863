//! A persistent ordered map: a big-endian Patricia trie. Its shape depends only on its keys, so two versions can be
//! compared in time proportional to what differs. An unshared version is updated in place.

use std::ops::ControlFlow;
use std::rc::Rc;

#[derive(Clone)]
enum Node<V> {
    Leaf(u64, V),
    /// Keys below agree with `prefix` above `bit`, and `bit` picks the child.
    Branch {
        prefix: u64,
        bit: u64,
        children: [Rc<Node<V>>; 2],
    },
}

#[derive(Clone)]
pub struct Trie<V>(Option<Rc<Node<V>>>);

impl<V> Default for Trie<V> {
    fn default() -> Self {
        Trie(None)
    }
}

fn above(key: u64, bit: u64) -> u64 {
    key & !(bit | (bit - 1))
}

fn side(key: u64, bit: u64) -> usize {
    usize::from(key & bit != 0)
}

impl<V> Node<V> {
    /// The common prefix of its keys, and the bit on which it branches (0 for a leaf).
    fn span(&self) -> (u64, u64) {
        match *self {
            Node::Leaf(key, _) => (key, 0),
            Node::Branch { prefix, bit, .. } => (prefix, bit),
        }
    }

    fn covers(&self, key: u64) -> bool {
        let (prefix, bit) = self.span();
        prefix == if bit == 0 { key } else { above(key, bit) }
    }

    fn last(&self) -> (u64, &V) {
        match self {
            Node::Leaf(key, value) => (*key, value),
            Node::Branch { children, .. } => children[1].last(),
        }
    }

    fn visit_from<'a>(&'a self, first: u64, visit: &mut impl FnMut(u64, &'a V) -> ControlFlow<()>) -> ControlFlow<()> {
        match self {
            Node::Leaf(key, value) if *key >= first => visit(*key, value),
            Node::Leaf(..) => ControlFlow::Continue(()),
            Node::Branch { prefix, bit, children } => {
                if first < prefix | bit {
                    children[0].visit_from(first, visit)?;
                }
                children[1].visit_from(first, visit)
            }
        }
    }

    fn entries<'a>(&'a self, found: &mut Vec<(u64, &'a V)>) {
        match self {
            Node::Leaf(key, value) => found.push((*key, value)),
            Node::Branch { children, .. } => children.iter().for_each(|child| child.entries(found)),
        }
    }
}

impl<V: Clone> Trie<V> {
    pub fn get(&self, key: u64) -> Option<&V> {
        let mut node = self.0.as_deref()?;
        loop {
            match node {
                Node::Leaf(found, value) => return (*found == key).then_some(value),
                Node::Branch { bit, children, .. } => node = &children[side(key, *bit)],
            }
        }
    }

    pub fn get_mut(&mut self, key: u64) -> Option<&mut V> {
        let mut node = self.0.as_mut()?;
        loop {
            match Rc::make_mut(node) {
                Node::Leaf(found, value) => return (*found == key).then_some(value),
                Node::Branch { bit, children, .. } => node = &mut children[side(key, *bit)],
            }
        }
    }

    /// The entry with the greatest key that is at most `key`.
    pub fn floor(&self, key: u64) -> Option<(u64, &V)> {
        // Mostly the key itself is there, and finding it takes no branch that depends on its bits.
        self.get(key).map(|value| (key, value)).or_else(|| self.below(key))
    }

    fn below(&self, key: u64) -> Option<(u64, &V)> {
        let (mut node, mut lower) = (self.0.as_deref()?, None);
        while let (Node::Branch { bit, children, .. }, true) = (node, node.covers(key)) {
            if side(key, *bit) == 1 {
                lower = Some(&*children[0]);
            }
            node = &children[side(key, *bit)];
        }
        if node.span().0 <= key { Some(node.last()) } else { lower.map(Node::last) }
    }

    /// Visits the entries from `first` on, ascending, until `visit` breaks.
    pub fn visit_from<'a>(&'a self, first: u64, visit: &mut impl FnMut(u64, &'a V) -> ControlFlow<()>) {
        let _ = self.0.iter().try_for_each(|root| root.visit_from(first, visit));
    }

    pub fn insert(&mut self, key: u64, value: V) {
        let Some(mut node) = self.0.as_mut() else {
            self.0 = Some(Rc::new(Node::Leaf(key, value)));
            return;
        };
        while node.covers(key) {
            match Rc::make_mut(node) {
                Node::Leaf(_, old) => return *old = value,
                Node::Branch { bit, children, .. } => node = &mut children[side(key, *bit)],
            }
        }
        let bit = 1 << (node.span().0 ^ key).ilog2();
        let mut children = [node.clone(), Rc::new(Node::Leaf(key, value))];
        children.swap(1, side(key, bit));
        *node = Rc::new(Node::Branch { prefix: above(key, bit), bit, children });
    }

    /// Removes the keys `first..=last`.
    pub fn remove(&mut self, first: u64, last: u64) {
        if self.0.as_mut().is_some_and(|root| Self::remove_below(root, first, last)) {
            self.0 = None;
        }
    }

    /// Returns whether nothing is left of the node.
    fn remove_below(node: &mut Rc<Node<V>>, first: u64, last: u64) -> bool {
        let (lowest, bit) = node.span();
        let highest = lowest | bit | bit.saturating_sub(1);
        if highest < first || last < lowest || (first <= lowest && highest <= last) {
            return first <= lowest && highest <= last;
        }
        let Node::Branch { children, .. } = Rc::make_mut(node) else { return false };
        match children.each_mut().map(|child| Self::remove_below(child, first, last)) {
            [true, true] => return true,
            [false, false] => {}
            [first_gone, _] => *node = children[usize::from(first_gone)].clone(),
        }
        false
    }

    pub fn entries(&self) -> Vec<(u64, &V)> {
        let mut found = Vec::new();
        self.0.iter().for_each(|root| root.entries(&mut found));
        found
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }
}

impl<V: Clone + PartialEq> Trie<V> {
    /// The keys that only one has, or for which the two have different values, ascending.
    pub fn differences(&self, other: &Self) -> Vec<u64> {
        let mut keys: Vec<u64> = self.differing_entries(other).into_iter().map(|(key, _)| key).collect();
        keys.dedup();
        keys
    }

    /// The entries of either that the other lacks, ascending.
    pub fn differing_entries<'a>(&'a self, other: &'a Self) -> Vec<(u64, &'a V)> {
        let mut found = Vec::new();
        match (&self.0, &other.0) {
            (Some(first), Some(second)) => Self::compare(first, second, &mut found),
            (first, second) => first.iter().chain(second).for_each(|root| root.entries(&mut found)),
        }
        found.sort_unstable_by_key(|&(key, _)| key);
        found
    }

    fn compare<'a>(first: &'a Rc<Node<V>>, second: &'a Rc<Node<V>>, found: &mut Vec<(u64, &'a V)>) {
        if Rc::ptr_eq(first, second) {
            return;
        }
        let (outer, inner) = if first.span().1 >= second.span().1 { (first, second) } else { (second, first) };
        match (&**outer, &**inner) {
            _ if !outer.covers(inner.span().0) => [outer, inner].iter().for_each(|node| node.entries(found)),
            (Node::Leaf(_, a), Node::Leaf(_, b)) if a == b => {}
            (Node::Leaf(key, a), Node::Leaf(_, b)) => found.extend([(*key, a), (*key, b)]),
            (Node::Branch { bit, children, .. }, Node::Branch { bit: same, children: others, .. }) if bit == same => {
                children.iter().zip(others).for_each(|(a, b)| Self::compare(a, b, found));
            }
            (Node::Branch { bit, children, .. }, _) => {
                let side = side(inner.span().0, *bit);
                Self::compare(&children[side], inner, found);
                children[1 - side].entries(found);
            }
            (Node::Leaf(..), Node::Branch { .. }) => unreachable!("a branch is wider than a leaf"),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};
    use std::ops::ControlFlow;

    use super::Trie;

    #[test]
    fn behaves_as_an_ordered_map_and_keeps_old_versions() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut versions = vec![(Trie::default(), BTreeMap::new())];
        for _ in 0..4000 {
            let (mut trie, mut model) = versions[rng.usize(versions.len().saturating_sub(4)..versions.len())].clone();
            let key = rng.u64(..64) << [0, 3, 58][rng.usize(..3)];
            if rng.u8(..4) == 0 {
                let last = key.saturating_add(rng.u64(..20));
                trie.remove(key, last);
                model.retain(|found, _| !(key..=last).contains(found));
            } else {
                let value = rng.u8(..3);
                trie.insert(key, value);
                model.insert(key, value);
            }
            let probe = rng.u64(..600);
            assert_eq!(trie.get(probe), model.get(&probe));
            assert_eq!(trie.floor(probe), model.range(..=probe).next_back().map(|(&key, value)| (key, value)));
            assert!(trie.entries().into_iter().eq(model.iter().map(|(&key, value)| (key, value))));
            let mut visited = Vec::new();
            trie.visit_from(probe, &mut |key, _| {
                visited.push(key);
                if visited.len() < 5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            assert!(visited.iter().eq(model.range(probe..).map(|(key, _)| key).take(5)));
            let (old_trie, old_model) = &versions[rng.usize(..versions.len())];
            let keys: BTreeSet<u64> = model.keys().chain(old_model.keys()).copied().collect();
            let differing = keys.into_iter().filter(|key| model.get(key) != old_model.get(key));
            assert!(trie.differences(old_trie).into_iter().eq(differing));
            versions.push((trie, model));
        }
    }
}
