"""Which turbine of a farm is the odd one? One task a turbine, here or on a Dask cluster."""

from windash.studies.fleet.result import Fleet
from windash.studies.fleet.study import fleet

__all__ = ["Fleet", "fleet"]
