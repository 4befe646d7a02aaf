"""The Optuna sampler that works in compiled bursts."""
