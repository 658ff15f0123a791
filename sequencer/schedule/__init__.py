"""Circuits to timed pulses, which know nothing of any instrument."""

from ._schedule import PULSE, Schedule, join, schedule_block
from ._shapes import exchange_pulse, tukey_window, whole_samples

__all__ = ["PULSE", "Schedule", "exchange_pulse", "join", "schedule_block", "tukey_window", "whole_samples"]
