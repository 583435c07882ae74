"""The uncapacitated facility location problem (Eqs. 5-7)."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Instance:
    """Which facilities should open, if each customer goes to its cheapest open one?

    Parameters
    ----------
    fixed_costs
        The cost of opening each facility.
    service_costs
        ``service_costs[facility, customer]``, for the customer's whole demand.
    name, facilities, customers
        Labels for reports. Facilities and customers default to their indices, from 0.

    pandas objects are paired by label, and put in the order of the names, or else of the rows
    of `service_costs`. Labels that do not match are refused. A default index is no label.

    A method that takes `open` takes facility indices, or a mask of booleans.
    """

    fixed_costs: np.ndarray
    service_costs: np.ndarray
    name: str = "instance"
    facilities: Sequence[str] = field(default=(), kw_only=True)
    customers: Sequence[str] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        fixed = _costs("fixed_costs", self.fixed_costs, dimensions=1)
        service = _costs("service_costs", self.service_costs, dimensions=2)
        if len(service) != len(fixed):
            raise ValueError(
                f"service_costs needs one row per facility: it has {len(service)} rows, and there "
                f"are {len(fixed)} fixed costs"
            )
        with np.errstate(over="ignore"):
            if not np.isfinite(fixed.sum() + service.max(axis=0).sum()):
                raise ValueError("the costs are too large to add up; divide them by a constant")
        facilities = _names("facilities", self.facilities, len(fixed))
        customers = _names("customers", self.customers, service.shape[1])
        fixed, service = _paired(self, fixed, service)
        fixed.flags.writeable = service.flags.writeable = False
        vars(self).update(  # the instance is frozen
            fixed_costs=fixed, service_costs=service, facilities=facilities, customers=customers
        )

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {self.shape[0]} facilities x {self.shape[1]} customers)"

    @property
    def shape(self) -> tuple[int, int]:
        """The number of facilities and the number of customers."""
        return len(self.facilities), len(self.customers)

    @property
    def fingerprint(self) -> str:
        """SHA-256 of the shape and the costs: the same however the file was laid out."""
        digest = hashlib.sha256("{}x{}".format(*self.shape).encode())
        for costs in (self.fixed_costs, self.service_costs):
            digest.update(costs.astype("<f8").data)
        return digest.hexdigest()

    def assign(self, open: ArrayLike) -> np.ndarray:
        """The cheapest of the `open` facilities for each customer; the first one on a tie."""
        chosen = self._indices(open)
        return chosen[self.service_costs[chosen].argmin(axis=0)]

    def cost_parts(self, open: ArrayLike) -> tuple[float, float]:
        """The fixed cost and the service cost of the `open` facilities."""
        chosen = self._indices(open)
        if not len(chosen):
            return 0.0, np.inf
        served = self.service_costs[chosen].min(axis=0)
        return float(total(self.fixed_costs[chosen])), float(total(served))

    def cost(self, open: ArrayLike) -> float:
        """Eq. 5 for the `open` facilities; infinite if there are none."""
        return sum(self.cost_parts(open))

    def _indices(self, open: ArrayLike) -> np.ndarray:
        n = self.shape[0]
        chosen = np.unique(open)
        if chosen.dtype == bool and np.shape(open) == (n,):
            return np.flatnonzero(open)
        if len(chosen) and (chosen.dtype.kind not in "iu" or chosen[0] < 0 or chosen[-1] >= n):
            raise ValueError(f"open must hold facility indices from 0 to {n - 1}, or {n} booleans")
        like_a_mask = np.size(open) == n and chosen[-1] <= 1
        if like_a_mask and not np.array_equal(open, chosen):  # [0, 1] is how `Result.open` looks
            raise ValueError(
                "these zeros and ones could be a mask or indices; pass np.array(x, bool) if they "
                "mark the open facilities, or np.unique(x) if they are facilities 0 and 1"
            )
        return chosen


def total(values: np.ndarray, axis: int = 0) -> np.ndarray:
    """Add from first to last, as the compiled loops do; `np.sum` picks an order of its own."""
    return np.cumsum(values, axis=axis).take(-1, axis=axis)


def _costs(name: str, values: ArrayLike, dimensions: int) -> np.ndarray:
    try:
        costs = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a rectangular array of numbers: {error}") from None
    if costs.ndim != dimensions or costs.size == 0:
        raise ValueError(f"{name} must be {dimensions}-D and not empty; its shape is {costs.shape}")
    if len(invalid := np.argwhere(~np.isfinite(costs) | (costs < 0))):
        place = invalid[0].tolist()
        raise ValueError(f"{name}{place} is {costs[*place]}; costs must be finite and not negative")
    return costs + 0.0  # turns -0.0 into 0.0, which would otherwise change the fingerprint


def _paired(given: Any, fixed: np.ndarray, service: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Put the costs in one order, by the labels of the pandas objects that they came from."""
    (sites,) = getattr(given.fixed_costs, "axes", [()])
    rows, columns = getattr(given.service_costs, "axes", [(), ()])
    # Shuffled row numbers beside a default index could be meant by number or by position.
    ours, theirs = list(map(str, sites)), list(map(str, rows))
    if ours != theirs and set(ours) == set(theirs) and not (_labels(sites) and _labels(rows)):
        raise ValueError(
            "the row numbers of the costs are in different orders; use .sort_index() to pair "
            "them by number, or .to_numpy() to pair them by position"
        )
    order = given.facilities if len(given.facilities) else _labels(rows)
    service = service[_places(rows, order)][:, _places(columns, given.customers)]
    return fixed[_places(sites, order)].copy(), service.copy()


def _labels(index: Any) -> list[str]:
    """The labels of a pandas index, as text. A default index has none."""
    return [] if list(index) == list(range(len(index))) else list(map(str, index))


def _places(index: Any, order: Sequence) -> Any:
    """Where each name of `order` stands in a pandas index. Without labels, all stays in place."""
    labels, names = _labels(index), list(map(str, order))
    if not labels or not names or labels == names:
        return slice(None)
    places = {label: place for place, label in enumerate(labels)}
    if sorted(places) != sorted(names):
        raise ValueError(
            f"the labels {labels!s:.80} do not match {names!s:.80} one to one; service_costs "
            "needs a row per facility, and .to_numpy() pairs costs by position"
        )
    return [places[name] for name in names]


def _names(kind: str, given: Sequence[str], count: int) -> tuple[str, ...]:
    labels = tuple(map(str, given if len(given) else range(count)))
    if len(labels) != count:
        raise ValueError(f"there are {count} {kind} but {len(labels)} names for them")
    label, times = Counter(labels).most_common(1)[0]
    if times > 1:
        raise ValueError(f"the name {label!r} is repeated among the {kind}")
    return labels
