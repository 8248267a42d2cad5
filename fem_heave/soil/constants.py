"""Physical constants, in SI."""

WATER_WEIGHT = 9810.0
WATER_LATENT_HEAT = 334e6
WATER_HEAT_CAPACITY = 4.182e6
ICE_EXPANSION = 0.09
HEAVING_FORCE_PER_KELVIN = 1.09e6
# The laws go as 1/σ, so they are never given less than this.
STRESS_FLOOR = 1e3
