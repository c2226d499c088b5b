"""The study of Ye et al. as a workflow: its settings, stages, logs and report."""
