from .evidence import gather_evidence as gather_evidence
from .page import (
    answer as answer,
    chart as chart,
    show_models as show_models,
    show_section as show_section,
)
from .question import (
    EXAMPLE_COSTS as EXAMPLE_COSTS,
    EXAMPLE_DATA as EXAMPLE_DATA,
    ask as ask,
    load_file as load_file,
)
from .summary import summary_json as summary_json
