//! A directed graph on numbered nodes, and its strongly connected components. petgraph has both, but with
//! its dependencies it would be an eighth of a user's first build.

/// A directed graph whose nodes are the numbers from 0, with a label of type `L` on each edge.
///
/// A node lists its edges with the newest first. The order of the components, and so that of the emitted
/// code, follows from this.
pub struct Digraph<L = ()> {
    /// By node, the target and the label of each edge that leaves it.
    outgoing: Vec<Vec<(usize, L)>>,
    /// By node, the source and the label of each edge that enters it.
    incoming: Vec<Vec<(usize, L)>>,
    labels: Vec<L>,
}

impl<L: Copy> Digraph<L> {
    /// A graph without edges.
    pub fn new(nodes: usize) -> Self {
        Self { outgoing: vec![Vec::new(); nodes], incoming: vec![Vec::new(); nodes], labels: Vec::new() }
    }

    pub fn node_count(&self) -> usize {
        self.outgoing.len()
    }

    pub fn add_edge(&mut self, from: usize, to: usize, label: L) {
        self.outgoing[from].push((to, label));
        self.incoming[to].push((from, label));
        self.labels.push(label);
    }

    /// The label of every edge, the oldest first.
    pub fn labels(&self) -> &[L] {
        &self.labels
    }

    /// The target and the label of each edge that leaves `node`.
    pub fn outgoing(&self, node: usize) -> impl Iterator<Item = (usize, L)> {
        self.outgoing[node].iter().rev().copied()
    }

    /// The source and the label of each edge that enters `node`.
    pub fn incoming(&self, node: usize) -> impl Iterator<Item = (usize, L)> {
        self.incoming[node].iter().rev().copied()
    }

    /// Whether one of the [`components`](Self::components) holds a cycle.
    pub fn is_cyclic(&self, component: &[usize]) -> bool {
        component.len() > 1 || self.outgoing(component[0]).any(|(target, _)| target == component[0])
    }

    /// The strongly connected components, each after all that it has an edge to. This is Kosaraju's algorithm,
    /// without recursion, since a spec can hold a chain of thousands of streams.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let mut components = Vec::new();
        let mut is_assigned = vec![false; self.node_count()];
        for root in self.postorder_of_reverse().into_iter().rev() {
            let mut members = Vec::new();
            let mut pending = vec![root];
            while let Some(node) = pending.pop() {
                if !std::mem::replace(&mut is_assigned[node], true) {
                    members.push(node);
                    pending.extend(self.outgoing(node).map(|(target, _)| target));
                }
            }
            if !members.is_empty() {
                components.push(members);
            }
        }
        components
    }

    /// The nodes in the order in which a depth-first search against the edges finishes them.
    fn postorder_of_reverse(&self) -> Vec<usize> {
        enum Step {
            Enter(usize),
            Finish(usize),
        }
        let mut order = Vec::new();
        let mut is_entered = vec![false; self.node_count()];
        let mut pending: Vec<Step> = (0..self.node_count()).rev().map(Step::Enter).collect();
        while let Some(step) = pending.pop() {
            match step {
                Step::Enter(node) if is_entered[node] => {}
                Step::Enter(node) => {
                    is_entered[node] = true;
                    pending.push(Step::Finish(node));
                    pending.extend(self.incoming(node).map(|(source, _)| Step::Enter(source)));
                }
                Step::Finish(node) => order.push(node),
            }
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use super::Digraph;

    #[test]
    fn components_are_the_nodes_that_reach_each_other_and_follow_what_they_reach() {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..500 {
            let count = rng.usize(1..10);
            let mut graph = Digraph::new(count);
            // For each node, a bit for each node at the end of a path of one edge or more.
            let mut reached = vec![0_u16; count];
            for _ in 0..rng.usize(..2 * count) {
                let from = rng.usize(..count);
                let to = rng.usize(..count);
                graph.add_edge(from, to, ());
                let gained = 1 << to | reached[to];
                for (node, bits) in reached.iter_mut().enumerate() {
                    if node == from || *bits >> from & 1 == 1 {
                        *bits |= gained;
                    }
                }
            }
            let components = graph.components();
            assert_eq!(components.concat().len(), count);
            let number = |node| components.iter().position(|members| members.contains(&node)).unwrap();
            let reaches = |from: usize, to: usize| reached[from] >> to & 1 == 1;
            for a in 0..count {
                assert_eq!(graph.is_cyclic(&components[number(a)]), reaches(a, a));
                for b in (0..count).filter(|&b| b != a) {
                    assert_eq!(number(a) == number(b), reaches(a, b) && reaches(b, a));
                    assert!(!reaches(a, b) || number(b) <= number(a));
                }
            }
        }
    }
}
