"""A Qblox Cluster, whose sequencers run a program and make each qubit's sideband on their own oscillators.

A shot is laid out, corrected and held to every limit as a pulse table, just as for an AWG. Each sequencer
then plays one *track* of that table: a gate, one kind of microwave pulse, or a read. Its share of a part
of a shot is a *routine* in Q1ASM, and an upload links the routines that its shots need.
"""

from ._controller import QbloxController

__all__ = ["QbloxController"]
