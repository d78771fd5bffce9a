"""Event logs, in whatever form they come, to entries with a turbine, a start and a message."""

from windash.scada.logs.reading import EventLog, Log
from windash.scada.logs.vocabulary import Level

__all__ = ["EventLog", "Level", "Log"]
