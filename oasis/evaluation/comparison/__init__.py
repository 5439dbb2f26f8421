"""Several systems on one set of recordings: their errors, the significance of the differences, and their speed."""

from oasis.evaluation.comparison.figures import Comparison, Figures
from oasis.evaluation.comparison.measuring import compare
from oasis.evaluation.comparison.report import write_html
from oasis.evaluation.comparison.tables import as_table, write_csv

__all__ = ["Comparison", "Figures", "as_table", "compare", "write_csv", "write_html"]
