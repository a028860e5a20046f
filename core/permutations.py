"""Permutations of rows, as lists of images and as cycles that apply from left to right."""

from collections.abc import Iterable, Sequence

Cycle = tuple[int, ...]


def disjoint_cycles(images: Sequence[int]) -> list[Cycle]:
    """The cycles that move anything, each from its lowest row."""
    seen, cycles = bytearray(len(images)), []
    for first, image in enumerate(images):
        if image != first and not seen[first]:
            cycle = [first]
            while image != first:
                seen[image] = 1
                cycle.append(image)
                image = images[image]
            cycles.append(tuple(cycle))
    return cycles


def is_even(cycles: Iterable[Cycle]) -> bool:
    """Whether the product of the cycles is an even permutation."""
    return sum(len(cycle) - 1 for cycle in cycles) % 2 == 0


def product(cycles: Sequence[Cycle], size: int) -> list[int]:
    """Where each row ends when the cycles are applied in turn."""
    images = list(range(size))
    for cycle in reversed(cycles):
        ends = [images[row] for row in cycle[1:] + cycle[:1]]
        for row, end in zip(cycle, ends, strict=True):
            images[row] = end
    return images


def three_cycles(images: Sequence[int]) -> list[Cycle]:
    """The fewest 3-cycles with this product, and last one exchange if the permutation is odd."""
    threes: list[Cycle] = []
    exchanges: list[Cycle] = []
    for first, *rest in disjoint_cycles(images):
        threes += ((first, *rest[i : i + 2]) for i in range(0, len(rest) - 1, 2))
        if len(rest) % 2:
            exchanges.append((first, rest[-1]))
    while len(exchanges) > 1:
        (c, d), (a, b) = exchanges.pop(), exchanges.pop()
        threes += [(a, b, c), (a, d, c)]
    return threes + exchanges
