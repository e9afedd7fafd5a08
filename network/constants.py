"""Physical constants, each stated once."""

GRAVITY = 9.80665  # m/s²
ATMOSPHERE = 101_325.0  # Pa
FOOT = 0.3048  # m
ZERO_CELSIUS = 273.15  # K
ROOM_TEMPERATURE = 293.15  # K
