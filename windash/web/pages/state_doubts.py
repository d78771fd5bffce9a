"""The warning that leads every section that rests on doubtful states."""

from windash.figures.blocks import Block, Link
from windash.figures.states import modes
from windash.studies.states import study
from windash.web.view import View


def doubts(view: View) -> list[Block]:
    """What to know before reading the states, with a link to fewer where some are outliers."""
    found, tree = study.states(view.analysis), study.clustering(view.analysis)
    sound = [of.count for of in tree.solutions[1 : found.count] if not any(of.outliers)]
    fewer = Link(params={"states": sound[-1]}, label=f"Use {sound[-1]} states") if sound else None
    return modes.doubt_remark(found, view.palette, fewer)
