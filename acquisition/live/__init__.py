"""A run as it happens: its result so far, how that is shown, and when the run may stop early.

``LiveResult`` analyses the shots so far in a thread of its own, so that the instruments never wait for a
fit, a plot or a user's function. Nothing here touches an instrument or a dataset.
"""

from ._display import Display
from ._goal import check_goal, explain_ending, has_reached, is_precise_enough
from ._live_result import LiveResult, OnBatch, check_on_batch

__all__ = [
    "Display",
    "LiveResult",
    "OnBatch",
    "check_goal",
    "check_on_batch",
    "explain_ending",
    "has_reached",
    "is_precise_enough",
]
