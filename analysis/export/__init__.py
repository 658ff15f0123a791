"""Circuits for another control stack, with the counts table that brings their outcomes back.

``export_qasm`` writes a whole export. One in any other format calls ``refuse_exported`` before it
writes its own files, and ``finish_export`` after them.
"""

from ._folder import finish_export, refuse_exported
from ._qasm import export_qasm

__all__ = ["export_qasm", "finish_export", "refuse_exported"]
