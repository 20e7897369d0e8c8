"""Draw images/search.png from a real search of the correction tree.

Run it as: PYTHONPATH=tests/helpers python docs/draw_search.py
"""

import itertools
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

import fecbench
from fecbench_ctree._design import Design, design
from plain_tree import PlainTree

SYMBOLS, FLIP, SEED = 24, 0.07, 78
COLOURS = ("#0173b2", "#d55e00")


class Node(NamedTuple):
    place: int
    state: int
    metric: float
    parent: "Node | None"


def search(plan: Design, llr: fecbench.LLRs) -> tuple[list[list[Node]], list[Node]]:
    """Return the nodes of both trees, and the two nodes at which the trees meet."""
    roots = [
        Node(0, plan.initial_state, 0, None),
        Node(len(plan.formats), plan.final_state, 0, None),
    ]
    trees = [PlainTree(plan, llr, root.state, backward=root.place > 0) for root in roots]
    made = [{root[:2]: root} for root in roots]
    for side in itertools.cycle((0, 1)):
        tree = trees[side]
        loss, _, _, children, depth = tree.heap[0]
        parent = next(
            node
            for node in reversed(made[side].values())
            if node.place == tree.place(depth)
            and children[0][2] in [state for *_, state in tree.children(depth, node.state)]
        )
        key = tree.step()
        made[side][key] = Node(*key, -loss / 16, parent)
        if key in made[1 - side]:
            break
    return [list(nodes.values()) for nodes in made], [nodes[key] for nodes in made]


def draw_tree(axes: Axes, nodes: list[Node], last: Node, colour: str) -> None:
    for node in nodes[1:]:
        assert node.parent
        ends = [node.parent.place, node.place], [node.parent.metric, node.metric]
        axes.plot(*ends, ".-", color=colour, linewidth=0.7, markersize=4)
    path = [last]
    while path[-1].parent:
        path.append(path[-1].parent)
    axes.plot([n.place for n in path], [n.metric for n in path], ".-", color=colour, linewidth=2.2)
    axes.plot(last.place, last.metric, "o", color="black", fillstyle="none", markersize=10)


def main() -> None:
    codec, channel = fecbench.codec("ctree", symbols=SYMBOLS), fecbench.channel("bsc", FLIP)
    word = codec.encode(channel.messages(1, codec.k, SEED))
    llr = channel.transmit(word, SEED)[0]
    flips = ((llr < 0) != word[0]).reshape(-1, 8).sum(axis=1)
    trees, meeting_nodes = search(design(Fraction(1, 2), 8, SYMBOLS, "tail", "0"), llr)

    plt.rcParams.update({"axes.spines.top": False, "axes.spines.right": False})
    figure, (top, bottom) = plt.subplots(
        2, figsize=(8.5, 4.6), height_ratios=(6, 1), sharex=True, layout="constrained"
    )
    names = ("Forward tree, from the initial state", "Backward tree, from the final state")
    for nodes, last, colour, name in zip(trees, meeting_nodes, COLOURS, names, strict=True):
        draw_tree(top, nodes, last, colour)
        top.plot([], color=colour, linewidth=2.2, label=f"{name}: {len(nodes) - 1} steps")
    top.plot([], ".-", color="grey", linewidth=0.7, markersize=4, label="Wrong paths")
    top.plot([], "o", color="black", fillstyle="none", label="The same state in both trees")
    top.axvline(meeting_nodes[0].place, color="black", linestyle=":", linewidth=0.8)
    top.set_ylabel("Path metric (bits)")
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    bottom.bar(np.arange(len(flips)) + 0.5, flips, color="grey")
    bottom.set(xlabel="Symbols from the start of the frame", ylabel="Flipped\nbits")
    bottom.set(xlim=(-0.3, len(flips) + 0.3), yticks=(0, flips.max()))
    path = Path(__file__).parent / "images" / "search.png"
    figure.savefig(path, dpi=130, metadata={"Software": None})


if __name__ == "__main__":
    main()
