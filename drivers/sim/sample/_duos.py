"""Two spins that are solved together, and how the rest of the sample acts on them.

The state of the sample is taken to be a product of such *duos*. Within a duo the exchange is exact.
The exchange with a spin outside shifts a frequency, as if that spin stayed as it was prepared.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ._model import SampleModel
from ._spin_models import PairModel, SpinModel


@dataclass(frozen=True)
class Duo:
    """Two spins. Where one is left over, the second is a blank that nothing drives or couples.

    Attributes:
        names: Of the first spin and the second. A blank's is empty.
        spins: Their models.
        prepared: The index of the state that the preparation is meant to leave, from 0 for 00 to 3 for 11.
        exchange: The coupling between the two, if they have one.
        outside: For each of the two, its couplings to other spins, each with that spin's Z.
    """

    names: tuple[str, str]
    spins: tuple[SpinModel, SpinModel]
    prepared: int
    exchange: PairModel | None
    outside: tuple[list[tuple[PairModel, int]], ...]


def duo_of(model: SampleModel, names: Sequence[str]) -> Duo:
    """Take two spins out of a sample.

    Args:
        model: The sample.
        names: Of the first spin and the second. With only one name, the second is a blank.
    """
    first, second, *_ = (*names, "")
    first_spin = model.spins[first]
    blank = SpinModel(source=first_spin.source, frequency=first_spin.frequency, rabi=0)
    bits = model.prepared_bits

    exchange = None
    outside: dict[str, list[tuple[PairModel, int]]] = {first: [], second: []}
    for pair in model.couplings.values():
        if set(pair.spins) == {first, second}:
            exchange = pair
            continue
        for own, neighbour in (pair.spins, pair.spins[::-1]):
            if own in outside:
                neighbours_z = 1 - 2 * bits[neighbour]
                outside[own].append((pair, neighbours_z))

    return Duo(
        names=(first, second),
        spins=(first_spin, model.spins.get(second, blank)),
        prepared=2 * bits[first] + bits.get(second, 0),
        exchange=exchange,
        outside=tuple(outside.values()),
    )
