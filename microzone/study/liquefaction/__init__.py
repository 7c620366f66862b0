"""Liquefaction of each hole of a survey."""
