from .cache import cached_map as cached_map
from .comparisons import (
    causes_table as causes_table,
    criteria_text as criteria_text,
    estimates_table as estimates_table,
    marked_table as marked_table,
    models_table as models_table,
)
from .formulas import GREEK as GREEK, formula_of as formula_of, symbol as symbol
from .inputs import (
    load_costs as load_costs,
    load_data as load_data,
    load_models as load_models,
    load_names as load_names,
)
from .output import Markdown as Markdown, Output as Output, listed as listed, say as say
from .parameters import check_parameters as check_parameters
from .tables import (
    Cell as Cell,
    Table as Table,
    file_name as file_name,
    grouped_notes as grouped_notes,
)
