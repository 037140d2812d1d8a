"""Interactive views for the notebooks, a module a topic. Each call makes an independent widget."""
