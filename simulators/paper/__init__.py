"""The experiments of Qian et al. (2023)."""
