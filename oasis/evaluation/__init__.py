"""Error rates, comparisons, pictures and reports."""

from typing import TYPE_CHECKING

from oasis._support.lazy import exports

if TYPE_CHECKING:
    from oasis.evaluation.comparison import Comparison, Figures, compare, write_csv, write_html
    from oasis.evaluation.error_rates import ErrorRates, Rate
    from oasis.evaluation.source_check import check_source
    from oasis.evaluation.statistics import Estimate

__all__ = [
    "Comparison",
    "ErrorRates",
    "Estimate",
    "Figures",
    "Rate",
    "check_source",
    "compare",
    "write_csv",
    "write_html",
]
__getattr__ = exports(
    __name__,
    {
        "comparison": ["Comparison", "Figures", "compare", "write_csv", "write_html"],
        "error_rates": ["ErrorRates", "Rate"],
        "source_check": ["check_source"],
        "statistics": ["Estimate"],
    },
)
