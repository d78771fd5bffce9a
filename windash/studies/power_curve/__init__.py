"""Where the power settles in each wind: the curves, their checks and the simulation."""
