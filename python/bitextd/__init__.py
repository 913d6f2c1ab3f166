"""Aligns and scores bitext for machine translation, with its models built in.

>>> scorer = Scorer({"filter.min_score": 0.6})
>>> [record] = scorer.score(["Das Haus ist alt."], ["The house is old."], src_lang="de", tgt_lang="en")
>>> record["verdict"]
'keep'
"""

from ._native import __version__
from ._scorer import Record, Scorer

__all__ = ["Record", "Scorer", "__version__"]
