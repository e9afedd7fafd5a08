"""Readers of the files that users bring."""

from network.declare.table import Table
from scenarios.readers.routes import open_route
from scenarios.readers.tables import open_table

Table.reader = lambda path, columns: (open_route if columns[-1].name == "elevation" else open_table)(path, columns)
