//! Sorts blocks into a weak topological order and finds the loops.
//!
//! A loop is a strongly connected component, its head is the block that a depth-first search meets first, and its
//! inner loops are the components that remain without the head (Bourdoncle, 1993). One search serves every level:
//! the loop of a head is the set of its descendants that reach it through descendants alone, found innermost first
//! with a union-find (Havlak, 1997). The head finishes last in its loop, so the reverse postorder of heads and plain
//! blocks sorts each level. The time is near-linear, except that a side entry is seen once by each loop it enters.

use std::mem;

use super::DepthFirstSearch;
use crate::ir::{Block, BlockId, Body, Loop, LoopId, Terminator};

/// Returns the new id of each block. Those that the entry cannot reach go last and lose their edges, so that they
/// disturb no loop.
pub fn sort_blocks(body: &mut Body) -> Vec<BlockId> {
    let successors: Vec<Vec<usize>> =
        body.blocks.iter().map(|block| block.terminator.successors().map(BlockId::index).collect()).collect();
    let search = DepthFirstSearch::new(&successors);
    let (mut order, loops) = Nest::find(&successors, &search).lay_out(&search);
    for unreached in search.unreached() {
        if !successors[unreached].is_empty() {
            body.blocks[unreached].terminator = Terminator::AnyOf(Vec::new());
        }
        order.push(unreached);
    }

    let mut new_ids = vec![BlockId(0); order.len()];
    for (new, &old) in (0..).map(BlockId).zip(&order) {
        new_ids[old] = new;
    }
    let mut blocks: Vec<Option<Block>> = mem::take(&mut body.blocks).into_iter().map(Some).collect();
    body.blocks = order.iter().filter_map(|&old| blocks[old].take()).collect();
    for target in body.blocks.iter_mut().flat_map(|block| block.terminator.successors_mut()) {
        *target = new_ids[target.index()];
    }
    for (id, found) in (0..).map(LoopId).zip(&loops) {
        body[found.head].heads = Some(id);
    }
    body.loops = loops;
    new_ids
}

struct Nest {
    is_head: Vec<bool>,
    /// The head of the innermost loop around each block, other than the loop that it heads.
    enclosing: Vec<Option<usize>>,
}

impl Nest {
    fn find(successors: &[Vec<usize>], search: &DepthFirstSearch) -> Self {
        let count = successors.len();
        let mut entering = vec![Vec::new(); count];
        let mut returning = vec![Vec::new(); count];
        for &from in &search.preorder {
            for &to in &successors[from] {
                let edges = if search.in_subtree(to, from) { &mut returning } else { &mut entering };
                edges[to].push(from);
            }
        }

        let mut nest = Self { is_head: vec![false; count], enclosing: vec![None; count] };
        let mut outermost: Vec<usize> = (0..count).collect();
        for &head in search.preorder.iter().rev() {
            let mut pending = mem::take(&mut returning[head]);
            nest.is_head[head] = !pending.is_empty();
            while let Some(block) = pending.pop() {
                let member = representative(&mut outermost, block);
                if !search.in_subtree(head, member) {
                    entering[head].push(member);
                } else if member != head {
                    outermost[member] = head;
                    nest.enclosing[member] = Some(head);
                    pending.extend(mem::take(&mut entering[member]));
                }
            }
        }
        nest
    }

    /// The reached blocks in their final order, and the loops over that order, outer before inner.
    fn lay_out(&self, search: &DepthFirstSearch) -> (Vec<usize>, Vec<Loop>) {
        enum Step {
            Place(usize),
            Close(usize),
        }
        let mut members = vec![Vec::new(); self.is_head.len()];
        let mut steps = Vec::new();
        for &block in search.reverse_postorder.iter().rev() {
            match self.enclosing[block] {
                Some(head) => members[head].push(block),
                None => steps.push(Step::Place(block)),
            }
        }

        let (mut order, mut loops) = (Vec::new(), Vec::<Loop>::new());
        while let Some(step) = steps.pop() {
            let here = BlockId(order.len() as u32);
            match step {
                Step::Close(index) => loops[index].end = here,
                Step::Place(block) => {
                    order.push(block);
                    if self.is_head[block] {
                        steps.push(Step::Close(loops.len()));
                        steps.extend(members[block].iter().copied().map(Step::Place));
                        loops.push(Loop { head: here, end: here, exit_tests: Vec::new() });
                    }
                }
            }
        }
        (order, loops)
    }
}

fn representative(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}
