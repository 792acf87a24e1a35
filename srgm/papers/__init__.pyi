from .causes import Cause as Cause
from .claims import check_claims as check_claims, main_findings as main_findings
from .ledger import Ledger as Ledger
from .printed import (
    BASELINE_COSTS as BASELINE_COSTS,
    PAPERS as PAPERS,
    as_printed as as_printed,
    printed_curve as printed_curve,
    published as published,
)
from .study import ReleaseStudy as ReleaseStudy, Study as Study
from .tables import (
    criteria_table as criteria_table,
    data_table as data_table,
    limits_table as limits_table,
    model_table as model_table,
)
