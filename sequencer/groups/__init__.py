"""Finite groups of gates, their sectors and their characters."""
