"""The built-in Hydra configs, and the printed numbers beside their studies."""
