"""Fitting the stream into budgets of flash and RAM: a byte a weight, and then fewer hidden units."""

import math
from copy import copy
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError
from glovelearn.export.c.sizes import KB, SHARE_FILLED, Size, size_of
from glovelearn.export.c.source import c_program
from glovelearn.export.c.stream_wiring import ByteWeights
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.streams.decoder import refitting, rehearsal
from glovelearn.streams.decoder.decoder import Decoder
from glovelearn.streams.decoder.vocabulary import STATES

_FEWEST_UNITS = 8
# Beside its weights, a unit has a step and a bias in flash, and its output in RAM, as a float and rounded.
_UNIT_FLASH, _UNIT_RAM = 8, 6


def stream_fitted_into(
    recogniser: Recogniser, decoder: Decoder, max_kb: float | None, max_ram_kb: float | None
) -> tuple[Decoder, dict[str, Any] | None]:
    """A decoder whose stream fits both budgets, and what that cost; None if it fits as it is."""
    flash = SHARE_FILLED * max_kb * KB if max_kb else math.inf
    ram = max_ram_kb * KB if max_ram_kb else math.inf

    def size(candidate: Decoder) -> Size:
        return size_of(c_program(with_decoder(recogniser, candidate), predicts=False), stream=True)

    if not (max_kb or max_ram_kb) or (
        (whole := size(decoder)).flash_bytes <= flash and whole.ram_bytes <= ram
    ):
        return decoder, None
    network, small = decoder.network_, _in_bytes(decoder)
    unit_flash = len(network.hidden_weights_) + len(network.output_bias_) + _UNIT_FLASH
    while (own := size(small)).flash_bytes > flash or own.ram_bytes > ram:
        units = small.network_.hidden
        too_many = (own.flash_bytes - flash) / unit_flash, (own.ram_bytes - ram) / _UNIT_RAM
        if units - max(too_many) < _FEWEST_UNITS:
            spare = units - _FEWEST_UNITS
            if too_many[0] > spare:
                raise _too_little("--max-kb", "flash", (own.flash_bytes - spare * unit_flash) / SHARE_FILLED)
            raise _too_little("--max-ram-kb", "RAM", own.ram_bytes - spare * _UNIT_RAM)
        small = _in_bytes(refitting.smaller(decoder, units - math.ceil(max(too_many))))
    return small, {
        "units_before": network.hidden,
        "units": small.network_.hidden,
        "same_gesture": float(np.mean(_likeliest(small) == _likeliest(decoder))),
    }


def with_decoder(recogniser: Recogniser, decoder: Decoder | None) -> Recogniser:
    other = copy(recogniser)
    other.decoder_ = decoder
    return other


def _too_little(option: str, memory: str, least_bytes: float) -> GloveError:
    return GloveError(
        f"this is too little: the stream needs {math.ceil(least_bytes / KB)} KB of {memory} or more.",
        option,
        "Raise it, or train with fewer channels (data.channels).",
    )


def _in_bytes(decoder: Decoder) -> Decoder:
    """An ordinary decoder, so that Python runs just what the device does."""
    rounded, network = copy(decoder), copy(decoder.network_)
    network.hidden_weights_ = ByteWeights.of(network.hidden_weights_).values()
    network.output_weights_ = ByteWeights.of(network.output_weights_).values()
    rounded.network_ = network
    return rounded


def _likeliest(decoder: Decoder) -> np.ndarray:
    """The gesture, or 0 for the background, of each training moment that the decoder stores."""
    states = decoder.network_.probabilities(rehearsal.unpacked(decoder.rehearsal_)[0]).argmax(axis=1)
    return (states + STATES - 1) // STATES
