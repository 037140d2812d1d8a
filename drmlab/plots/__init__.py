"""Figures for the notebooks, a module a topic. None touches pyplot or Matplotlib's settings."""
