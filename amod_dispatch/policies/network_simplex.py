"""Solves a minimum-cost flow again and again as its data change, by the dual network simplex.

The basis is a spanning tree, which is kept from solve to solve. Every arc outside it is empty or
full, whichever its reduced cost prefers, so the basis stays dual feasible whatever changes. Each
pivot replaces a tree arc whose flow is out of bounds by the cheapest arc across the same cut.
A general LP solver makes the same pivots, but must factorise a matrix where this walks a tree.
"""

import math
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.compiled import Array, BoolVector, FloatVector, IntVector, compiled

OUTSIDE = -1
"""In place of a node, where an arc enters or leaves the network. It is the root of the tree."""

_NONE = -1
_UNLIMITED = 1e6  # The capacity of an arc that has none. It must be finite, for the arc to be full.
_TOLERANCE = 1e-6
_TIE_BREAK = 1e-5  # Costs are raised by up to this much, as pivots between ties can go in circles.
_MOST_COMPARED = 200  # How many tree arcs that are out of bounds are compared, to choose one.

# numba tests each signed index for being negative, which doubles the time of the innermost loop.
_Indices: TypeAlias = Annotated[NDArray[np.uint32], Array(np.uint32)]


class _Arcs(NamedTuple):
    tail: IntVector
    head: IntVector
    cost: FloatVector
    capacity: FloatVector
    flow: FloatVector
    first: _Indices
    """Where each node's arcs, both in and out, begin in `incident`."""
    incident: IntVector
    neighbour: _Indices
    """The node at the far end of each of `incident`."""
    outward_cost: FloatVector
    """The cost of each of `incident`, negated if it enters the node."""


class _Tree(NamedTuple):
    parent: IntVector
    arc: IntVector
    """The arc that joins each node to its parent."""
    size: IntVector
    """How many nodes each node's subtree has."""
    child: IntVector
    next_sibling: IntVector
    previous_sibling: IntVector
    potential: FloatVector


class _Workspace(NamedTuple):
    side: IntVector
    """The nodes on one side of a cut, each after its parent."""
    suspects: IntVector
    """The nodes whose arcs to their parents may be out of bounds. The last entry counts them."""
    is_suspect: BoolVector
    by_node: FloatVector


class MinCostFlow:
    """A network whose `supply`, `capacity` and costs may be changed between solves.

    A node's outflow is its inflow plus its supply. The network must have a feasible flow.
    """

    def __init__(self, nodes: int, tail: Ints, head: Ints, cost: Floats) -> None:
        # The first tree joins each node straight to the root, by an arc that may carry nothing.
        each, count = np.arange(nodes), len(cost)
        tail = np.append(tail % (nodes + 1), each)
        head = np.append(head % (nodes + 1), np.full(nodes, nodes))
        ends, others = np.append(tail, head), np.append(head, tail)
        order = ends.argsort(kind="stable")
        first = ends[order].searchsorted(np.arange(nodes + 2))
        costs, capacity, flow = np.zeros((3, len(tail)))
        by_node = first.astype(np.uint32), order % len(tail), others[order].astype(np.uint32)
        self._arcs = _Arcs(tail, head, costs, capacity, flow, *by_node, np.zeros(len(order)))
        self._outward = np.where(order < len(tail), 1.0, -1.0)
        self._tree = _Tree(
            parent=np.append(np.full(nodes, nodes), _NONE),
            arc=np.append(count + each, _NONE),
            size=np.append(np.ones_like(each), nodes + 1),
            child=np.append(np.full(nodes, _NONE), 0),
            next_sibling=np.append(each[1:], [_NONE, _NONE]),
            previous_sibling=np.append(each - 1, _NONE),
            potential=np.zeros(nodes + 1),
        )
        side, suspects = np.zeros((2, nodes + 1), np.int64)
        self._workspace = _Workspace(side, suspects, np.zeros(nodes, bool), np.zeros(nodes + 1))
        self._tie_breaks = np.random.default_rng(0).uniform(0, _TIE_BREAK, count)
        self.supply: Floats = np.zeros(nodes)
        self.capacity: Floats = capacity[:count]
        self.flow: Floats = flow[:count]
        self.capacity[:] = _UNLIMITED
        self.set_costs(np.arange(count), cost)

    def set_costs(self, arcs: Ints, cost: Floats) -> None:
        self._arcs.cost[arcs] = cost + self._tie_breaks[arcs]
        self._arcs.outward_cost[:] = self._arcs.cost[self._arcs.incident] * self._outward

    def solve(self, most_work: int) -> bool:
        """Pivots until it has visited `most_work` nodes, and returns whether the flow is optimal.

        If it is not, the next call goes on from there.
        """
        return _solve(self._arcs, self._tree, self._workspace, self.supply, most_work)

    def duals(self) -> Floats:
        """How much the least cost falls with each node's supply. The last, OUTSIDE's, is zero."""
        potential = self._tree.potential
        return potential - potential[OUTSIDE]


@compiled
def _solve(
    arcs: _Arcs, tree: _Tree, workspace: _Workspace, supply: FloatVector, most_work: int
) -> bool:
    _start_from_tree(arcs, tree, workspace, supply)
    work = 0
    while work < most_work:
        node = _worst_suspect(arcs, tree, workspace)
        if node == _NONE:
            return True
        visited = _pivot(arcs, tree, workspace, node)
        if not (visited or work):
            raise RuntimeError("the network has no feasible flow")
        if not visited:
            # Unlimited arcs that were full for a while have left rounding errors in the flows.
            _start_from_tree(arcs, tree, workspace, supply)
            most_work, work = most_work - work, 0
        work += visited
    return False


def _start_from_tree(arcs: _Arcs, tree: _Tree, workspace: _Workspace, supply: Floats) -> None:
    """Works out the potentials and the flows that the tree has, with the present data."""
    root, order, excess = len(supply), workspace.side, workspace.by_node
    _list_subtree(tree, root, _NONE, order)
    tree.potential[root] = excess[root] = 0.0
    for index in range(1, root + 1):
        node = order[index]
        arc = tree.arc[node]
        rise = arcs.cost[arc] if arcs.head[arc] == node else -arcs.cost[arc]
        tree.potential[node], excess[node] = tree.potential[tree.parent[node]] + rise, supply[node]
    for arc in range(len(arcs.flow)):
        reduced_cost = _reduced_cost(arcs, tree, arc)
        is_full = reduced_cost < -1e-9 or (reduced_cost < 1e-9 and arcs.flow[arc] > 0)
        arcs.flow[arc] = flow = arcs.capacity[arc] if is_full else 0.0
        if is_full and arc != tree.arc[arcs.tail[arc]] and arc != tree.arc[arcs.head[arc]]:
            excess[arcs.tail[arc]] -= flow
            excess[arcs.head[arc]] += flow
    for index in range(root, 0, -1):
        node = order[index]
        arcs.flow[tree.arc[node]] = 0.0
        _send_to_parent(arcs, tree, workspace, node, excess[node])
        excess[tree.parent[node]] += excess[node]


def _worst_suspect(arcs: _Arcs, tree: _Tree, workspace: _Workspace) -> int:
    """The node whose tree arc is to leave, by the steepest edge rule. _NONE if all are feasible."""
    suspects, worst, worst_score, compared = workspace.suspects, _NONE, 0.0, 0
    for index in range(suspects[-1] - 1, -1, -1):
        node = suspects[index]
        overflow = _overflow(arcs, tree.arc[node])
        if abs(overflow) <= _TOLERANCE:
            suspects[-1] -= 1
            suspects[index], workspace.is_suspect[node] = suspects[suspects[-1]], False
            continue
        if overflow * overflow > worst_score * tree.size[node]:
            worst, worst_score = node, overflow * overflow / tree.size[node]
        compared += 1
        if compared == _MOST_COMPARED:
            break
    return worst


def _pivot(arcs: _Arcs, tree: _Tree, workspace: _Workspace, top: int) -> int:
    """Cuts the tree above `top`, and joins it by another arc.

    Returns how many nodes it visited, or 0 if no arc can take the flow.
    """
    leaving, root, side = tree.arc[top], len(tree.parent) - 1, workspace.side
    overflow = _overflow(arcs, leaving)
    # What must leave the subtree by the new arc. If negative, that much must enter.
    surplus = overflow if arcs.tail[leaving] == top else -overflow
    arcs.flow[leaving] = arcs.capacity[leaving] if overflow > 0 else 0.0

    # The arcs across the cut are looked for from its smaller side.
    is_subtree = 2 * tree.size[top] <= root
    count = _list_subtree(tree, top if is_subtree else root, top, side)
    must_leave = (surplus > 0) == is_subtree
    entering, near, far = _cheapest_across(arcs, tree, workspace, count, must_leave)
    if entering == _NONE:
        return 0

    inner, outer = (near, far) if is_subtree else (far, near)
    _move_load(arcs, tree, workspace, tree.parent[top], outer, surplus, tree.size[top])
    _hang_from(arcs, tree, workspace, top, inner, outer, entering, surplus)
    return count


def _cheapest_across(
    arcs: _Arcs, tree: _Tree, workspace: _Workspace, count: int, must_leave: bool
) -> tuple[int, int, int]:
    """Finds the cheapest arc to take flow off the side, or onto it, and returns it with its ends.

    The side's potentials change so that the arc's reduced cost is zero.
    """
    side, potential, own = workspace.side, tree.potential, workspace.by_node
    # An infinite potential rules out the arcs within the side, without a test for each.
    for index in range(count):
        own[index], potential[side[index]] = potential[side[index]], math.inf
    best, near, far, least = _NONE, _NONE, _NONE, math.inf
    for index in range(count):
        node = side[index]
        for entry in range(arcs.first[node], arcs.first[node + 1]):
            cost = abs(arcs.outward_cost[entry] + own[index] - potential[arcs.neighbour[entry]])
            if cost < least:
                arc = arcs.incident[entry]
                must_rise = (arcs.tail[arc] == node) == must_leave
                if arcs.flow[arc] < arcs.capacity[arc] if must_rise else arcs.flow[arc] > 0:
                    best, near, far, least = arc, node, int(arcs.neighbour[entry]), cost
    rise = 0.0 if best == _NONE else -least if must_leave else least
    for index in range(count):
        potential[side[index]] = own[index] + rise
    return best, near, far


def _move_load(
    arcs: _Arcs, tree: _Tree, workspace: _Workspace, old: int, new: int, surplus: float, size: int
) -> None:
    """Moves a subtree's surplus and size from its `old` parent's ancestors to the `new` one's."""
    while old != new:
        if tree.size[old] - size < tree.size[new]:
            _send_to_parent(arcs, tree, workspace, old, -surplus)
            tree.size[old] -= size
            old = tree.parent[old]
        else:
            _send_to_parent(arcs, tree, workspace, new, surplus)
            tree.size[new] += size
            new = tree.parent[new]


def _hang_from(
    arcs: _Arcs,
    tree: _Tree,
    workspace: _Workspace,
    top: int,
    node: int,
    parent: int,
    arc: int,
    surplus: float,
) -> None:
    """Makes `node` the top of `top`'s subtree, and a child of `parent` by an arc."""
    whole, above = tree.size[top], 0
    while True:
        old_parent, old_arc, old_size = tree.parent[node], tree.arc[node], tree.size[node]
        _set_parent(tree, node, parent)
        tree.arc[node], tree.size[node] = arc, whole - above
        _send_to_parent(arcs, tree, workspace, node, surplus)
        if node == top:
            return
        node, parent, arc, above = old_parent, node, old_arc, old_size


def _set_parent(tree: _Tree, node: int, parent: int) -> None:
    before, after = tree.previous_sibling[node], tree.next_sibling[node]
    if before == _NONE:
        tree.child[tree.parent[node]] = after
    else:
        tree.next_sibling[before] = after
    if after != _NONE:
        tree.previous_sibling[after] = before
    first = tree.child[parent]
    if first != _NONE:
        tree.previous_sibling[first] = node
    tree.previous_sibling[node], tree.next_sibling[node] = _NONE, first
    tree.parent[node], tree.child[parent] = parent, node


def _list_subtree(tree: _Tree, top: int, without: int, nodes: Ints) -> int:
    """Lists the nodes from `top` down, less the subtree of `without`. Returns how many."""
    nodes[0], listed, count = top, 0, 1
    while listed < count:
        child = tree.child[nodes[listed]]
        while child != _NONE:
            if child != without:
                nodes[count] = child
                count += 1
            child = tree.next_sibling[child]
        listed += 1
    return count


def _send_to_parent(
    arcs: _Arcs, tree: _Tree, workspace: _Workspace, node: int, flow: float
) -> None:
    arc, suspects = tree.arc[node], workspace.suspects
    arcs.flow[arc] += flow if arcs.tail[arc] == node else -flow
    if not workspace.is_suspect[node] and abs(_overflow(arcs, arc)) > _TOLERANCE:
        suspects[suspects[-1]], workspace.is_suspect[node] = node, True
        suspects[-1] += 1


def _overflow(arcs: _Arcs, arc: int) -> float:
    """How far an arc's flow is above its capacity, or below zero if negative."""
    return min(arcs.flow[arc], 0.0) + max(arcs.flow[arc] - arcs.capacity[arc], 0.0)


def _reduced_cost(arcs: _Arcs, tree: _Tree, arc: int) -> float:
    return arcs.cost[arc] + tree.potential[arcs.tail[arc]] - tree.potential[arcs.head[arc]]
