"""The numbers that pass between a model and a backend: a problem, and what is found for it."""

from alignkit.problem.band import Band
from alignkit.problem.problem import GapCosts, PairTerms, Paths, Problem, Side, Surcharges

__all__ = ["Band", "GapCosts", "PairTerms", "Paths", "Problem", "Side", "Surcharges"]
