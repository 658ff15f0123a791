"""Circuits for another control stack."""

from ._qasm import export_qasm, finish_export, refuse_exported

__all__ = ["export_qasm", "finish_export", "refuse_exported"]
