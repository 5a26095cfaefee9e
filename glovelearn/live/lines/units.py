"""Lines that state no unit, sent to a model whose training files stated one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from glovelearn.core.errors import GloveError, warn
from glovelearn.core.recording import Channel, Recording, sensor_columns
from glovelearn.core.units import GRAVITY, SI_UNITS


def check_unstated_units(opening: Recording, expected: Sequence[Channel]) -> None:
    """Such values are taken to be in the model's unit: say so, and refuse them where they cannot be."""
    in_si = {item.name for item in expected if item.unit and item.unit == SI_UNITS.get(item.quantity)}
    unstated = [
        item if item.name in in_si and not item.unit else replace(item, quantity="")
        for item in opening.channels
    ]
    for quantity in dict.fromkeys(item.quantity for item in unstated if item.quantity):
        unit = SI_UNITS[quantity]
        example = {"acc": "g", "linear_acc": "g", "gyr": "deg/s", "mag": "gauss"}.get(quantity, "deg")
        fix = f"state it in the header, or with an option such as --set units.{quantity}={example}."
        if not _is_plausible(opening.with_values(opening.values, unstated), quantity):
            raise GloveError(
                f"the model has {quantity} in {unit}, and these values are in another unit.",
                opening.source,
                f"The lines give no unit: {fix}",
            )
        warn(
            f"{opening.source}: took {quantity} to be in {unit}, as the model has it. For another unit, {fix}"
        )


def _is_plausible(opening: Recording, quantity: str) -> bool:
    values = np.nan_to_num(opening.values)
    if quantity == "acc":
        triads = sensor_columns(opening.channels, "acc").values()
        norms = [np.median(np.linalg.norm(values[:, columns], axis=1)) for columns in triads]
        return not norms or GRAVITY / 3 < max(norms) < 4 * GRAVITY
    columns = [column for column, item in enumerate(opening.channels) if item.quantity == quantity]
    return quantity not in ("euler", "angle") or bool(np.median(np.abs(values[:, columns]), axis=0).max() < 7)
