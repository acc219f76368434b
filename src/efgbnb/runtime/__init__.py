"""The life of a job: its limits, progress, signals, checkpoints and postprocessing."""
