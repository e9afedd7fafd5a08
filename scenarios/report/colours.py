"""The colours of every plot."""

HIGH, LOW, INK, LIMIT, VAPOUR = "#d55e00", "#0072b2", "#1c2733", "#b3261e", "#7b3294"
BAND, GROUND, GROUND_EDGE, MUTED = "#e4edf5", "#e9e2d3", "#8c7b5a", "#5b6773"
PATH, FINAL = "#c9d6df", "#009e73"
SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#7f4f24", "#56b4e9", "#9aa000", "#777777")
GRID = "#d9dee3"
WIDER_BAND = "#fbe8c8"
