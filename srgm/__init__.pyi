from . import (
    contest as contest,
    notebook as notebook,
    papers as papers,
    plots as plots,
    release_report as release_report,
)
from .checking.ledger import check as check
from .datasets import dataset as dataset
from .errors import DataError as DataError
from .failures import Failures as Failures
from .fitting import fit as fit
from .fitting.comparison import compare as compare, held_out as held_out
from .fitting.criteria import criteria as criteria
from .fitting.ranking import mean_ranks as mean_ranks, rank as rank
from .forecasting.backtesting import backtest as backtest
from .forecasting.open_bugs import backlog as backlog
from .forecasting.predictive import forecast as forecast
from .models import ALL_MODELS as ALL_MODELS, MODELS as MODELS, model as model
from .models.curves import Model as Model
from .reading.entry import read as read
from .release import (
    Costs as Costs,
    Release as Release,
    expected_cost as expected_cost,
    release_time as release_time,
    under_plan as under_plan,
)
from .trend import assess_growth as assess_growth, laplace_test as laplace_test
