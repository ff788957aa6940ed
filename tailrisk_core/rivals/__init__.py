"""Simpler models to hold the study's against."""
