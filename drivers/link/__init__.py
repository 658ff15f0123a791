"""How long messages and uploads take on the link to an instrument: a model, and what a run measured."""

from ._timing import Timing
from ._transfer import UPLOAD_BYTES_PER_SECOND, transfer_time, upload_timeout

__all__ = ["UPLOAD_BYTES_PER_SECOND", "Timing", "transfer_time", "upload_timeout"]
