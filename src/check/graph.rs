//! Loops among things that depend on each other.

/// The strongly connected components of a graph whose nodes are numbered.
pub struct Components {
    /// The nodes, each after those that it depends on.
    pub order: Vec<usize>,
    /// For each node, a number that it shares only with the nodes of its loop.
    pub group: Vec<usize>,
}

/// Kosaraju's algorithm. `forward` lists the nodes that each node depends on.
pub fn strong_components(forward: &[Vec<usize>]) -> Components {
    let mut backward = vec![Vec::new(); forward.len()];
    for (from, targets) in forward.iter().enumerate() {
        targets.iter().for_each(|&to| backward[to].push(from));
    }
    let (mut finished, mut seen) = (Vec::new(), vec![false; forward.len()]);
    (0..forward.len()).for_each(|start| visit(start, &backward, &mut seen, &mut |node| finished.push(node)));

    let (mut order, mut group) = (Vec::new(), vec![0; forward.len()]);
    seen.fill(false);
    for start in finished.into_iter().rev() {
        visit(start, forward, &mut seen, &mut |node| {
            group[node] = start;
            order.push(node);
        });
    }
    Components { order, group }
}

/// Depth first, without recursion: a chain can be as long as there are manifests.
fn visit(start: usize, edges: &[Vec<usize>], seen: &mut [bool], finish: &mut impl FnMut(usize)) {
    let mut path = Vec::new();
    if !std::mem::replace(&mut seen[start], true) {
        path.push((start, edges[start].iter()));
    }
    while let Some((node, rest)) = path.last_mut() {
        match rest.find(|&&next| !std::mem::replace(&mut seen[next], true)) {
            Some(&next) => path.push((next, edges[next].iter())),
            None => {
                finish(*node);
                path.pop();
            }
        }
    }
}
