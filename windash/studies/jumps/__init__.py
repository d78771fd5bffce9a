"""Sudden jumps of a signal, beside its diffusion."""
