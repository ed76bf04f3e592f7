"""Targets with sinks, run against mocks and judged by oracles that share no code with the analyser."""
