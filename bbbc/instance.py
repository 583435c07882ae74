"""The uncapacitated facility location problem (Eqs. 5-7)."""

import hashlib
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

# Kept outside the instance, or a copy would carry the fingerprint of its original.
_FINGERPRINTS: WeakKeyDictionary["Instance", str] = WeakKeyDictionary()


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

    Costs are paired by position, so pandas objects whose labels are in different orders are
    refused. A method that takes `open` takes facility indices, or a mask of booleans.
    """

    fixed_costs: np.ndarray
    service_costs: np.ndarray
    name: str = "instance"
    facilities: Sequence[str] = field(default=(), kw_only=True)
    customers: Sequence[str] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        fixed = _frozen_costs("fixed_costs", self.fixed_costs, dimensions=1)
        service = _frozen_costs("service_costs", self.service_costs, dimensions=2)
        if len(service) != len(fixed):
            raise ValueError(
                f"service_costs needs one row per facility: it has {len(service)} rows, and there "
                f"are {len(fixed)} fixed costs"
            )
        _check_pandas_labels(self)
        with np.errstate(over="ignore"):
            if not np.isfinite(fixed.sum() + service.max(axis=0).sum()):
                raise ValueError("the costs are too large to add up; divide them by a constant")
        object.__setattr__(self, "fixed_costs", fixed)
        object.__setattr__(self, "service_costs", service)
        for kind, count in zip(("facilities", "customers"), service.shape, strict=True):
            object.__setattr__(self, kind, _labels(kind, getattr(self, kind), count))

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {self.shape[0]} facilities x {self.shape[1]} customers)"

    @property
    def shape(self) -> tuple[int, int]:
        """The number of facilities and the number of customers."""
        return len(self.facilities), len(self.customers)

    @property
    def fingerprint(self) -> str:
        """SHA-256 of the shape and the costs: the same however the file was laid out."""
        can_change = self.fixed_costs.flags.writeable or self.service_costs.flags.writeable
        if can_change or self not in _FINGERPRINTS:  # a deep copy's costs can be written to
            digest = hashlib.sha256("{}x{}".format(*self.shape).encode())
            for costs in (self.fixed_costs, self.service_costs):
                digest.update(costs.astype("<f8", copy=False).data)
            _FINGERPRINTS[self] = digest.hexdigest()
        return _FINGERPRINTS[self]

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
        fixed, service = self.cost_parts(open)
        return fixed + service

    def _indices(self, open: ArrayLike) -> np.ndarray:
        n = self.shape[0]
        chosen = np.unique(open)
        if chosen.dtype == bool and np.shape(open) == (n,):
            return np.flatnonzero(open)
        if len(chosen) and (chosen.dtype.kind not in "iu" or chosen[0] < 0 or chosen[-1] >= n):
            raise ValueError(f"open must hold facility indices from 0 to {n - 1}, or {n} booleans")
        like_a_mask = np.size(open) == n and len(chosen) < n and chosen[-1] <= 1
        if like_a_mask and not np.array_equal(open, self.assign(chosen)):  # an assignment may be
            warnings.warn(
                "these zeros and ones are taken as the indices of facilities 0 and 1; "
                "if they mark the open facilities, pass x.astype(bool)",
                stacklevel=4,
            )
        return chosen


def total(values: np.ndarray, axis: int = 0) -> np.ndarray:
    """Add from first to last, as the compiled loops do; `np.sum` picks an order of its own."""
    return np.cumsum(values, axis=axis).take(-1, axis=axis)


def _frozen_costs(name: str, values: ArrayLike, dimensions: int) -> np.ndarray:
    try:
        costs = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a rectangular array of numbers: {error}") from None
    if costs.ndim != dimensions or costs.size == 0:
        raise ValueError(f"{name} must be {dimensions}-D and not empty; its shape is {costs.shape}")
    if len(invalid := np.argwhere(~np.isfinite(costs) | (costs < 0))):
        place = invalid[0].tolist()
        raise ValueError(f"{name}{place} is {costs[*place]}; costs must be finite and not negative")
    costs += 0.0  # turns -0.0 into 0.0, which would otherwise change the fingerprint
    costs.flags.writeable = False
    return costs


def _check_pandas_labels(given: Any) -> None:
    """Refuse labels which show that pairing by position would go wrong."""
    (fixed,) = getattr(given.fixed_costs, "axes", [()])
    rows, columns = getattr(given.service_costs, "axes", [(), ()])
    _check_order(fixed, rows)
    named = (fixed, given.facilities), (rows, given.facilities), (columns, given.customers)
    for labels, names in named:
        if not _is_default(labels):
            _check_order(labels, names)
    if _is_default(fixed) or _is_default(rows):
        return
    ours, theirs, across = (set(_spelled(labels)) for labels in (fixed, rows, columns))
    # Numbers against names prove nothing: they may be the row numbers that a filter left.
    same_kind = (fixed.dtype.kind == "O") == (rows.dtype.kind == "O")
    comparable = same_kind or "".join(ours | theirs).isdecimal()
    if ours != theirs and (comparable or ours == across):
        warnings.warn(
            "fixed_costs and the rows of service_costs have different labels, and are paired "
            "by position; if the rows are customers, transpose them",
            stacklevel=4,
        )


def _check_order(first: Any, second: Any) -> None:
    for ours, theirs in (list(first), list(second)), (_spelled(first), _spelled(second)):
        if set(ours) == set(theirs) and ours != theirs:
            raise ValueError(
                "the labels of the costs, or the names, are in different orders; put them in "
                "one order, as with fixed_costs.loc[service_costs.index] once both have labels "
                "of one type"
            )


def _is_default(labels: Any) -> bool:
    return list(labels) == list(range(len(labels)))


def _spelled(labels: Any) -> list[str]:
    """Labels in one spelling, so that 1, 1.0, "01" and " 1" are the same, as are "A" and "a"."""
    texts = ("".join(str(label).casefold().split()) for label in labels)
    return [re.sub(r"^0*(\d+)(\.0*)?$", r"\1", text) for text in texts]


def _labels(kind: str, given: Sequence[str], count: int) -> tuple[str, ...]:
    labels = tuple(map(str, given if len(given) else range(count)))
    if len(labels) != count:
        raise ValueError(f"there are {count} {kind} but {len(labels)} names for them")
    label, times = Counter(labels).most_common(1)[0]
    if times > 1:
        raise ValueError(f"the name {label!r} is repeated among the {kind}")
    return labels
