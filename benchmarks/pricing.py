"""What a method of one's own pays to price 40 rows: through `price`, and in NumPy."""

from collections.abc import Callable
from statistics import median

import numpy as np
from common import show, timed

import bbbc

instance = bbbc.load("cap131")
# No row comes twice, so the cache of recent sets is no help.
batches = np.random.default_rng(0).random((2000, 40, instance.shape[0])) < 0.5


def in_numpy(bits: np.ndarray) -> np.ndarray:
    service = np.where(bits[:, :, None], instance.service_costs, np.inf).min(axis=1)
    return bits @ instance.fixed_costs + service.sum(axis=1)


def price_all(price: Callable, *_: object) -> None:
    for bits in batches:
        price(bits)


bbbc.solve(instance, method=price_all)  # compiles, or loads the compiled code
pairs = [  # interleaved, so that a busy machine slows both alike
    (timed(price_all, in_numpy)[0], timed(bbbc.solve, instance, method=price_all)[0])
    for _ in range(9)
]
slow, fast = (1e6 * median(times) / len(batches) for times in zip(*pairs, strict=True))
row = {"NumPy µs": slow, "price µs": fast, "ratio": slow / fast}
show([row], "Pricing 40 rows on cap131: the median of nine runs of 2,000 calls.", ratio=".1f")
