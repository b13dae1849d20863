//! Depth-first search of a control-flow graph, without recursion.

/// The nodes that node 0 reaches.
pub struct DepthFirstSearch {
    pub preorder: Vec<usize>,
    /// Every node comes after its dominators.
    pub reverse_postorder: Vec<usize>,
    /// For each node, the range of `preorder` that holds its subtree; empty if it was not reached.
    subtrees: Vec<(usize, usize)>,
}

impl DepthFirstSearch {
    /// Successors are visited last first, so that the reverse postorder follows the source text.
    pub fn new(successors: &[Vec<usize>]) -> Self {
        let mut subtrees = vec![(0, 0); successors.len()];
        let mut seen = vec![false; successors.len()];
        let (mut preorder, mut postorder) = (vec![0], Vec::new());
        let mut stack = vec![(0, successors[0].iter().rev())];
        seen[0] = true;
        while let Some((node, remaining)) = stack.last_mut() {
            if let Some(&next) = remaining.find(|&&next| !seen[next]) {
                seen[next] = true;
                subtrees[next].0 = preorder.len();
                preorder.push(next);
                stack.push((next, successors[next].iter().rev()));
            } else {
                subtrees[*node].1 = preorder.len();
                postorder.push(*node);
                stack.pop();
            }
        }
        postorder.reverse();
        Self { preorder, reverse_postorder: postorder, subtrees }
    }

    pub fn unreached(&self) -> impl Iterator<Item = usize> {
        (0..self.subtrees.len()).filter(|&node| self.subtrees[node].1 == 0)
    }

    /// Whether the reached node `node` is `root` or lies below it.
    pub fn in_subtree(&self, root: usize, node: usize) -> bool {
        let (start, end) = self.subtrees[root];
        (start..end).contains(&self.subtrees[node].0)
    }
}
