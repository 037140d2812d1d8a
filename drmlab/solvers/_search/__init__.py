"""The branch and bound behind `exact`, `aligned` and 1DPA's knapsack. Start at `tree`."""
