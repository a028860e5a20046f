"""The terms of a cover, and what can be done to them without a table."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ternkit import limits
from ternkit.cover import Cover

Product = tuple[int, ...]
"""For each input, its allowed values as bits."""

Terms = list[tuple[Product, int]]
"""Products, each with the amount that it adds to the output."""


def product_gates(product: Product, radix: int) -> int:
    """The gates of a product's own cascade. A single literal controls the output directly."""
    literals = len(product) - product.count((1 << radix) - 1)
    if literals < 2:
        return 0
    return (
        literals - 1 if radix == 2 else literals + max(0, -(-(literals - radix + 1) // (radix - 2)))
    )


def merged(terms: Terms, radix: int) -> Terms:
    """The same sum, with terms joined that differ in one literal only."""
    while terms:
        count = len(terms)
        for place in range(len(terms[0][0])):
            sums: defaultdict[Product, list[int]] = defaultdict(lambda: [0] * radix)
            for product, amount in terms:
                own = sums[product[:place] + product[place + 1 :]]
                for value in range(radix):
                    own[value] = (own[value] + amount * (product[place] >> value & 1)) % radix
            joined = [
                (
                    (
                        *rest[:place],
                        sum(1 << v for v in range(radix) if own[v] == amount),
                        *rest[place:],
                    ),
                    amount,
                )
                for rest, own in sums.items()
                for amount in sorted(set(own) - {0})
            ]
            terms = joined if len(joined) <= len(terms) else terms
        if len(terms) == count:
            break
    return terms


def terms_of(cover: Cover, output: int) -> Terms:
    """One output of a cover as a sum. Cubes that do not add up are cut apart where they overlap."""
    terms: Terms = []
    for cube in cover.cubes:
        char = cube.outputs[output]
        if char in "123456789" and all(cube.inputs):
            pieces = [tuple(sum(1 << value for value in values) for values in cube.inputs)]
            for other, _ in terms if cover.kind != "esop" else ():
                pieces = list(_outside(pieces, other))
                limits.check("lines", len(terms) + len(pieces))
            terms += [(piece, int(char)) for piece in pieces]
    return merged(terms, cover.radix)


def _outside(pieces: Iterable[Product], other: Product) -> Iterator[Product]:
    for piece in pieces:
        common = tuple(ours & theirs for ours, theirs in zip(piece, other, strict=True))
        if not all(common):
            yield piece
            continue
        for place, literal in enumerate(piece):
            if literal != common[place]:
                yield (*common[:place], literal ^ common[place], *piece[place + 1 :])
